//! Times kernels and their replays against another program's sort, by turns and on the same inputs.
//! `scripts/speed.sh` runs it against `std::sort`:
//!
//!     speed RIVAL N ROUNDS KERNEL...
//!
//! RIVAL reads N native-endian `u32` keys from its standard input and prints its sort's nanoseconds.

use anyhow::{Context, Result, bail, ensure};
use missfit::{Permutation, Predictor, Sorter, replay};
use std::hint::black_box;
use std::io::Write;
use std::process::{Command, Stdio};
use std::time::Instant;

fn rival_seconds(program: &str, input: &Permutation) -> Result<f64> {
    let mut command = Command::new(program);
    let mut child =
        command.arg(input.keys().len().to_string()).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
    let bytes: Vec<u8> = input.keys().iter().flat_map(|key| key.to_ne_bytes()).collect();
    child.stdin.take().context("no pipe to the rival")?.write_all(&bytes)?;
    let output = child.wait_with_output()?;
    ensure!(output.status.success(), "{program} failed");
    Ok(String::from_utf8(output.stdout)?.trim().parse::<f64>()? / 1e9)
}

fn seconds(input: &Permutation, sort: impl FnOnce(&mut Permutation)) -> f64 {
    let mut keys = input.clone();
    let clock = Instant::now();
    sort(&mut keys);
    let elapsed = clock.elapsed().as_secs_f64();
    assert!(keys.is_sorted());
    elapsed
}

/// The median and the range.
fn summary(mut ratios: Vec<f64>) -> String {
    ratios.sort_by(f64::total_cmp);
    match ratios[..] {
        [least, .., most] => format!("{:.2} ({least:.2} to {most:.2})", ratios[ratios.len() / 2]),
        _ => "-".into(),
    }
}

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [rival, n, rounds, kernels @ ..] = &arguments[..] else {
        bail!("usage: speed RIVAL N ROUNDS KERNEL...")
    };
    println!("{:<16}{:<22}replay / plain", "kernel", "plain / rival");
    for name in kernels {
        let sorter = Sorter::new(name.parse()?, 16)?;
        let (mut against_rival, mut replay_against_plain) = (vec![], vec![]);
        for round in 0..rounds.parse()? {
            let input = Permutation::random(1, n.parse()?, round);
            let rival = rival_seconds(rival, &input)?;
            let plain = seconds(&input, |keys| sorter.sort_permutation(keys));
            against_rival.push(plain / rival);
            if sorter.kernel().pivots().is_some() {
                let replayed =
                    seconds(&input, |keys| drop(black_box(replay(&sorter, keys, &Predictor::PAPER))));
                replay_against_plain.push(replayed / plain);
            }
        }
        println!("{name:<16}{:<22}{}", summary(against_rival), summary(replay_against_plain));
    }
    Ok(())
}
