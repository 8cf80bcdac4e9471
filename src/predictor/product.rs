//! The paper's three predictors as one automaton, so that a replay costs next to nothing.
//!
//! Of the 32 combinations of their states only 8 can be reached. A branch looks up the next
//! combination and counts the transition; the misses follow from those counts at the end.

use super::automaton::Automaton;
use crate::sort::Site;

const AUTOMATA: [Automaton; 3] = [Automaton::ONE_BIT, Automaton::TWO_BIT_SATURATING, Automaton::TWO_BIT_FLIP];
const STATES: usize = 8;

/// The reachable combinations, the start first.
fn combinations() -> Vec<[u8; 3]> {
    let mut found = vec![[0; 3]];
    for visited in 0..STATES {
        for next in [false, true].map(|taken| successor(found[visited], taken)) {
            if !found.contains(&next) {
                found.push(next);
            }
        }
    }
    assert_eq!(found.len(), STATES);
    found
}

fn successor(states: [u8; 3], taken: bool) -> [u8; 3] {
    [0, 1, 2].map(|i| AUTOMATA[i].next(states[i], taken))
}

/// 1-bit, 2-bit sc and 2-bit fc at every site.
pub struct PaperPredictors {
    /// For each site, the index of its combination.
    states: [u8; Site::COUNT],
    /// By outcome and combination. The rows are as long as a `u8` reaches, to spare a bounds check.
    next: [[u8; 256]; 2],
    visits: [[u64; 256]; 2],
}

impl PaperPredictors {
    pub fn new() -> Self {
        let combinations = combinations();
        let next = [false, true].map(|taken| {
            let mut row = [0; 256];
            for (next, &states) in row.iter_mut().zip(&combinations) {
                let index = combinations.iter().position(|&other| other == successor(states, taken));
                *next = index.expect("a successor is reachable") as u8;
            }
            row
        });
        Self { states: [0; Site::COUNT], next, visits: [[0; 256]; 2] }
    }

    #[inline(always)]
    pub fn branch(&mut self, site: Site, taken: bool) {
        let state = usize::from(self.states[site as usize]);
        self.visits[usize::from(taken)][state] += 1;
        self.states[site as usize] = self.next[usize::from(taken)][state];
    }

    /// The branches seen so far.
    pub fn branches(&self) -> u64 {
        self.visits.as_flattened().iter().sum()
    }

    /// The misses so far, in the order of [`Predictor::PAPER`](super::Predictor::PAPER).
    pub fn misses(&self) -> [u64; 3] {
        let combinations = combinations();
        [0, 1, 2].map(|i| {
            let against = |(index, states): (usize, &[u8; 3])| {
                self.visits[usize::from(!AUTOMATA[i].predicts_taken(states[i]))][index]
            };
            combinations.iter().enumerate().map(against).sum()
        })
    }
}
