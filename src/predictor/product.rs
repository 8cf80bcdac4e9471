//! The paper's three predictors as one automaton, so that a replay costs next to nothing.
//!
//! Of the 32 combinations of their states only 8 can be reached. Each of the two scans, k's and
//! g's, has up to two sites and so 64 states. A branch counts its transition and looks up the
//! next state; the misses follow from those counts at the end. A whole scan of CQS is one transition.

use super::automaton::Automaton;
use crate::sort::Site;
use std::cell::Cell;
use std::sync::LazyLock;

const AUTOMATA: [Automaton; 3] = [Automaton::ONE_BIT, Automaton::TWO_BIT_SATURATING, Automaton::TWO_BIT_FLIP];
const COMBINATIONS: usize = 8;
const STATES: usize = COMBINATIONS * COMBINATIONS;

/// What a transition stands for: outcomes at a scan's first site (0) and second site (1).
/// A false y1 always leads to y2, so the two share a transition.
const EVENTS: [&[(usize, bool)]; 10] = [
    &[(0, false)],
    &[(0, true)],
    &[(1, false)],
    &[(1, true)],
    &[(0, false), (1, false)],
    &[(0, false), (1, true)],
    &[(0, false)],
    &[(0, true), (0, false)],
    &[(0, true), (0, true), (0, false)],
    &[(0, true), (0, true), (0, true), (0, false)],
];
/// Where the events for whole scans begin.
const FIRST_SCAN: usize = 6;
/// After this many trues in a row, further ones change no state and are never missed.
const SATURATION: usize = 3;

const TRANSITIONS: usize = STATES * EVENTS.len();

/// Indexed by a state's first transition plus the event.
type ByTransition<T> = [T; TRANSITIONS];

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

    let mut tables = Tables { next: [0; TRANSITIONS], misses: [[0; 3]; TRANSITIONS] };
    for (event, outcomes) in EVENTS.into_iter().enumerate() {
        for state in 0..STATES {
            let transition = state * EVENTS.len() + event;
            let mut sites = [reachable[state % COMBINATIONS], reachable[state / COMBINATIONS]];
            for &(site, taken) in outcomes {
                for (i, misses) in tables.misses[transition].iter_mut().enumerate() {
                    *misses += u64::from(AUTOMATA[i].predicts_taken(sites[site][i]) != taken);
                }
                sites[site] = step(sites[site], taken);
            }
            tables.next[transition] = (index(sites[0]) + COMBINATIONS * index(sites[1])) * EVENTS.len();
        }
    }
    tables
});

/// How often each transition was made.
pub struct Transitions(ByTransition<Cell<u64>>);

impl Transitions {
    pub fn new() -> Self {
        Self([const { Cell::new(0) }; TRANSITIONS])
    }

    /// The branches seen, without the trues of CQS.
    fn branches(&self) -> u64 {
        let branches = |event: usize| if event < FIRST_SCAN { EVENTS[event].len() as u64 } else { 1 };
        self.0
            .iter()
            .enumerate()
            .map(|(transition, count)| count.get() * branches(transition % EVENTS.len()))
            .sum()
    }

    /// The misses, in the order of [`Predictor::PAPER`](super::Predictor::PAPER).
    pub fn misses(&self) -> [u64; 3] {
        let transitions = || self.0.iter().zip(&TABLES.misses);
        [0, 1, 2].map(|i| transitions().map(|(count, misses)| count.get() * misses[i]).sum())
    }
}

/// 1-bit, 2-bit sc and 2-bit fc at every site of one algorithm. Small enough to live in registers.
#[derive(Clone, Copy)]
pub struct PaperPredictors<'a> {
    states: [usize; 2],
    /// The trues so far in the present scan of CQS.
    run: usize,
    /// Those of all earlier scans.
    trues: u64,
    next: &'static ByTransition<usize>,
    transitions: &'a Transitions,
}

impl<'a> PaperPredictors<'a> {
    pub fn new(transitions: &'a Transitions) -> Self {
        Self { states: [0; 2], run: 0, trues: 0, next: &TABLES.next, transitions }
    }

    /// The branches seen.
    pub fn branches(&self) -> u64 {
        self.transitions.branches() + self.trues
    }

    #[inline(always)]
    pub fn branch(&mut self, site: Site, taken: bool) {
        let (scan, event) = match site {
            Site::C1 | Site::C2 if taken => return self.run += 1,
            Site::C1 => (0, self.end_run()),
            Site::C2 => (1, self.end_run()),
            Site::Y1 if !taken => return,
            Site::Y1 => (0, 1),
            Site::Y2 => (0, 4 + usize::from(taken)),
            Site::Y3 => (1, usize::from(taken)),
            Site::Y4 => (1, 2 + usize::from(taken)),
        };
        let transition = self.states[scan] + event;
        // SAFETY: a state is 0 or comes from `next`, so it is followed by a transition for each event.
        unsafe { std::hint::assert_unchecked(transition < TRANSITIONS) };
        self.transitions.0[transition].update(|count| count + 1);
        self.states[scan] = self.next[transition];
    }

    /// The event for the scan that has just stopped.
    #[inline(always)]
    fn end_run(&mut self) -> usize {
        let run = std::mem::take(&mut self.run);
        self.trues += run as u64;
        // A branch here would miss as often as the scan's own.
        FIRST_SCAN + std::hint::select_unpredictable(run < SATURATION, run, SATURATION)
    }
}
