//! What is done with an input on all cores, before its measured sort.

use super::Contestant;
use super::replay::replay_input;
use crate::records::{Plan, Replay};
use crate::sort::Input;
use anyhow::Result;

pub(super) enum Rehearsal {
    Done(Option<Replay>),
    Quadratic,
}

/// Makes sure that a built-in kernel will finish on `input`, and replays it.
pub(super) fn rehearse(
    plan: &Plan,
    contestant: &Contestant,
    input: &Input,
    keys: &mut Input,
) -> Result<Rehearsal> {
    let Contestant::BuiltIn(sorter) = contestant else {
        return Ok(Rehearsal::Done(None));
    };
    if !plan.is_random() {
        keys.copy_from(input);
        if sorter.goes_quadratic_on(keys) {
            return Ok(Rehearsal::Quadratic);
        }
    }
    if sorter.kernel().pivots().is_none() {
        return Ok(Rehearsal::Done(None));
    }
    keys.copy_from(input);
    let mut replay = replay_input(sorter, keys, &plan.predictors);
    contestant.check(keys, input)?;
    if let Some(replay) = &mut replay
        && !plan.is_random()
    {
        // Their mean is zero on random input only.
        replay.controls = None;
    }
    Ok(Rehearsal::Done(replay))
}
