//! `measure --cachegrind`.

use crate::support::*;
use std::process::Command;

fn has_valgrind() -> bool {
    !is_emulated() && Command::new("valgrind").arg("--version").output().is_ok()
}

#[test]
fn every_kernel_gets_the_simulated_misses_of_its_sort_alone() {
    if !has_valgrind() {
        return skip("valgrind is not installed, or cannot run this build");
    }
    let desk = Desk::new();
    let flags =
        "--replay-only --sizes 3000,30000,1000001 --reps 2 --kernel cqs:1,1 --kernel std-unstable";
    let said = desk.run(&format!("measure --cachegrind {flags} --out run"));
    assert_says(&said.out, "simulated cachegrind");
    let rows = desk.rows("run/samples.csv");
    assert!(
        rows.iter()
            .all(|row| row["sim_cachegrind"].is_empty() == (row["n"] == "1000001"))
    );
    // Beyond the replay's, there are only the misses of Insertionsort and of the recursion.
    for row in rows_with(rows, "kernel", "cqs:1,1").iter().take(4) {
        let extra = number(row, "sim_cachegrind") - number(row, "sim_2bit_sc");
        assert!((0.5..2.0).contains(&(extra / number(row, "n"))), "{row:?}");
    }
    assert_eq!(
        rows_with(desk.rows("run/fits.csv"), "source", "cachegrind").len(),
        2
    );
}

#[test]
fn valgrind_takes_only_the_first_repetitions_of_a_size() {
    if !has_valgrind() {
        return skip("valgrind is not installed, or cannot run this build");
    }
    let desk = Desk::new();
    let flags = "--replay-only --sizes 1e5 --reps 11 --kernel std-unstable --input sorted";
    desk.run(&format!("measure --cachegrind {flags} --out run"));
    let rows = desk.rows("run/samples.csv");
    assert_eq!(rows.len(), 11);
    for row in rows {
        assert_eq!(row["sim_cachegrind"].is_empty(), row["rep"] == "10");
    }
}

#[test]
fn without_valgrind_it_says_how_to_get_it() {
    if is_emulated() {
        return skip("the emulator is found through PATH too");
    }
    let desk = Desk::new();
    let mut command = desk.command("measure --cachegrind --out run");
    assert_says(
        &finish(command.env("PATH", ""), 1).err,
        "apt install valgrind",
    );
    assert!(!desk.path("run").exists());
}
