//! `missfit completions`.

use super::output::print;
use anyhow::Result;
use clap_complete::Shell;

#[derive(clap::Args)]
pub struct Args {
    /// The shell to complete in; load what is printed as its manual says
    shell: Shell,
}

impl Args {
    pub fn run(self, mut command: clap::Command) -> Result<()> {
        // Not straight to stdout, where a closed pipe would make the generator panic.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut command, "missfit", &mut script);
        print(&String::from_utf8(script)?)
    }
}
