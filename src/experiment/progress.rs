//! How an experiment tells how far it has come.

/// Hears of work done, in units that are roughly proportional to time.
pub trait Progress: Sync {
    fn begin(&self, total: u64);
    fn reach_size(&self, n: u32);
    fn advance(&self, work: u64);
}
