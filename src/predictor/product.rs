//! The paper's three predictors as one automaton, so that a replay costs next to nothing.
//!
//! Of the 32 combinations of their states only 8 can be reached. Each of the two scans, k's and
//! g's, has up to two sites and so 64 states. A branch counts its transition and looks up the
//! next state; the misses follow from those counts at the end.

use super::automaton::Automaton;
use crate::sort::Site;
use std::cell::Cell;
use std::sync::LazyLock;

const AUTOMATA: [Automaton; 3] = [Automaton::ONE_BIT, Automaton::TWO_BIT_SATURATING, Automaton::TWO_BIT_FLIP];
const COMBINATIONS: usize = 8;
const STATES: usize = COMBINATIONS * COMBINATIONS;

/// What a transition stands for: outcomes at a scan's first site (0) and second site (1).
/// A false y1 always leads to y2, so the two share a transition.
const EVENTS: [&[(usize, bool)]; 6] = [
    &[(0, false)],
    &[(0, true)],
    &[(1, false)],
    &[(1, true)],
    &[(0, false), (1, false)],
    &[(0, false), (1, true)],
];

type ByTransition<T> = [[T; STATES]; EVENTS.len()];

struct Tables {
    next: ByTransition<usize>,
    misses: ByTransition<[u64; 3]>,
}

static TABLES: LazyLock<Tables> = LazyLock::new(|| {
    let step = |states: [u8; 3], taken| [0, 1, 2].map(|i| AUTOMATA[i].next(states[i], taken));
    let mut reachable = vec![[0; 3]];
    for visited in 0..COMBINATIONS {
        for next in [false, true].map(|taken| step(reachable[visited], taken)) {
            if !reachable.contains(&next) {
                reachable.push(next);
            }
        }
    }
    assert_eq!(reachable.len(), COMBINATIONS);
    let index = |states| reachable.iter().position(|&other| other == states).expect("it is reachable");

    let mut tables = Tables { next: [[0; STATES]; EVENTS.len()], misses: [[[0; 3]; STATES]; EVENTS.len()] };
    for (event, outcomes) in EVENTS.into_iter().enumerate() {
        for state in 0..STATES {
            let mut sites = [reachable[state % COMBINATIONS], reachable[state / COMBINATIONS]];
            for &(site, taken) in outcomes {
                for (i, misses) in tables.misses[event][state].iter_mut().enumerate() {
                    *misses += u64::from(AUTOMATA[i].predicts_taken(sites[site][i]) != taken);
                }
                sites[site] = step(sites[site], taken);
            }
            tables.next[event][state] = index(sites[0]) + COMBINATIONS * index(sites[1]);
        }
    }
    tables
});

/// How often each transition was made.
pub struct Transitions(ByTransition<Cell<u64>>);

impl Transitions {
    pub fn new() -> Self {
        Self([const { [const { Cell::new(0) }; STATES] }; EVENTS.len()])
    }

    /// The branches seen.
    pub fn branches(&self) -> u64 {
        let counts = self.0.iter().map(|row| row.iter().map(Cell::get).sum::<u64>());
        counts.zip(EVENTS).map(|(count, outcomes)| count * outcomes.len() as u64).sum()
    }

    /// The misses, in the order of [`Predictor::PAPER`](super::Predictor::PAPER).
    pub fn misses(&self) -> [u64; 3] {
        let transitions = || self.0.as_flattened().iter().zip(TABLES.misses.as_flattened());
        [0, 1, 2].map(|i| transitions().map(|(count, misses)| count.get() * misses[i]).sum())
    }
}

/// 1-bit, 2-bit sc and 2-bit fc at every site of one algorithm. Small enough to live in registers.
#[derive(Clone, Copy)]
pub struct PaperPredictors<'a> {
    states: [usize; 2],
    next: &'static ByTransition<usize>,
    transitions: &'a Transitions,
}

impl<'a> PaperPredictors<'a> {
    pub fn new(transitions: &'a Transitions) -> Self {
        Self { states: [0; 2], next: &TABLES.next, transitions }
    }

    #[inline(always)]
    pub fn branch(&mut self, site: Site, taken: bool) {
        let (scan, first_event) = match site {
            Site::Y1 if !taken => return,
            Site::C1 | Site::Y1 => (0, 0),
            Site::Y2 => (0, 4),
            Site::C2 | Site::Y3 => (1, 0),
            Site::Y4 => (1, 2),
        };
        let (event, state) = (first_event + usize::from(taken), self.states[scan]);
        // SAFETY: a state is 0 or comes from `next`, whose entries are all below STATES.
        unsafe { std::hint::assert_unchecked(state < STATES) };
        self.transitions.0[event][state].update(|count| count + 1);
        self.states[scan] = self.next[event][state];
    }
}
