//! `measure --library`.

use crate::support::*;
use std::path::Path;
use std::process::Command;
use std::sync::LazyLock;

const PLAN: &str = "--sizes 1000,3000,20000 --reps 2 --kernel cqs:1,1 --step-seconds 0";

static SORTS: LazyLock<Vec<u8>> = LazyLock::new(|| {
    let built =
        Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("sorts-{}.so", std::process::id()));
    let mut rustc = Command::new("rustc");
    rustc
        .args(["-O", "--edition=2024", "--crate-type=cdylib", "-o"])
        .arg(&built);
    finish(rustc.arg(fixture("libraries/sorts.rs")), 0);
    let bytes = std::fs::read(&built).unwrap();
    std::fs::remove_file(built).unwrap();
    bytes
});

/// With the library as `secret/sorts.so`. `None` where the test is skipped.
fn desk() -> Option<Desk> {
    if is_emulated() {
        skip("the emulator cannot load a library of the host");
        return None;
    }
    let desk = Desk::new();
    std::fs::create_dir(desk.path("secret")).unwrap();
    desk.write("secret/sorts.so", &*SORTS);
    Some(desk)
}

#[test]
fn a_library_is_measured_and_its_folder_opens_without_it() {
    let Some(desk) = desk() else { return };
    let said = desk.run(&format!(
        "measure {PLAN} --library mine=secret/sorts.so --counters off --out run"
    ));
    assert_says(&said.out, "no miss count for lib:mine; --cachegrind");
    assert!(!said.err.contains("other threads"));
    let rows = rows_with(desk.rows("run/samples.csv"), "kernel", "lib:mine");
    assert!(rows.len() == 6 && rows.iter().all(|row| number(row, "time_ns") > 0.0));
    for file in std::fs::read_dir(desk.path("run")).unwrap() {
        let bytes = std::fs::read(file.unwrap().path()).unwrap();
        assert!(!String::from_utf8_lossy(&bytes).contains("secret"));
    }

    desk.refuses(
        "measure --resume --out run",
        2,
        "give --library mine=FILE again",
    );
    desk.write("other.so", [&SORTS[..], b"x"].concat());
    desk.refuses(
        "measure --resume --out run --library mine=other.so",
        2,
        "SHA-256",
    );
    desk.run("measure --resume --out run --library mine=secret/sorts.so");
    std::fs::remove_dir_all(desk.path("secret")).unwrap();
    assert_says(&desk.run("report run").out, "lib:mine");
    assert_says(&desk.run("compare run run").out, "lib:mine");
}

#[test]
fn a_faulty_library_is_refused_before_any_work() {
    let Some(desk) = desk() else { return };
    desk.write("text.so", "not a library");
    for (library, cause) in [
        ("absent.so", "cannot read absent.so"),
        ("text.so", "-shared"),
        ("secret/sorts.so:absent", "exports no absent"),
        ("secret/sorts.so:descending", "wrong result"),
        ("secret/sorts.so:all_zero", "wrong result"),
        ("secret/sorts.so:crashes_at_once", "lib:bad crashed"),
    ] {
        desk.refuses(
            &format!("measure --library bad={library} --out run"),
            1,
            cause,
        );
    }
    desk.refuses(
        "measure --library a=text.so --library a=text.so",
        2,
        "two libraries",
    );
    assert!(!desk.path("run").exists());
}

#[test]
fn a_later_fault_names_the_library_and_loses_no_row() {
    let Some(desk) = desk() else { return };
    for symbol in ["wrong_late", "crashes_late", "exits_late"] {
        let line = format!("measure {PLAN} --library bad=secret/sorts.so:{symbol} --out {symbol}");
        if cfg!(unix) || symbol == "wrong_late" {
            desk.refuses(&line, 1, "error: lib:bad");
        } else {
            desk.command(&line).output().unwrap();
        }
        assert_says(
            &desk.run(&format!("report {symbol}")).err,
            "has 9 of its 12 sorts",
        );
    }
}

#[test]
#[cfg(target_os = "linux")]
fn work_on_other_threads_is_told() {
    let Some(desk) = desk() else { return };
    let flags = "--sizes 2e5 --reps 5 --kernel block --library par=secret/sorts.so:threaded";
    assert_says(
        &desk.run(&format!("measure {flags} --out run")).err,
        "lib:par works on other threads",
    );
}

#[test]
fn a_quadratic_library_is_stopped_and_the_others_finish() {
    let Some(desk) = desk() else { return };
    let flags = "--sizes 1000,2e5 --reps 1 --kernel cqs:1,1 --input reversed";
    let json = desk.json(&format!(
        "measure {flags} --library slow=secret/sorts.so:insertionsort --out run"
    ));
    assert_eq!(json["quadratic"][0]["kernel"], "lib:slow");
    assert_eq!(
        rows_with(desk.rows("run/samples.csv"), "kernel", "cqs:1,1").len(),
        2
    );
}
