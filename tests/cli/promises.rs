//! What an earlier release printed for a stored folder, every later one prints too.

use crate::support::*;
use serde_json::Value;

/// Release 0.1.0 took a ratio of times that could contradict the two times, and numbered its machines.
const CORRECTED: [&str; 4] = ["time_ratio", "time_within_noise", "machine", "_against"];

/// `now` may have more keys than `then`.
#[track_caller]
fn assert_keeps(then: &Value, now: Option<&Value>, place: &str) {
    let now = now.unwrap_or_else(|| panic!("{place} is gone"));
    match then {
        _ if CORRECTED.iter().any(|key| place.contains(key)) => {}
        Value::Object(keys) => {
            for (key, value) in keys {
                assert_keeps(value, now.get(key), &format!("{place}/{key}"));
            }
        }
        Value::Array(items) => {
            assert_eq!(Some(items.len()), now.as_array().map(Vec::len), "{place}");
            for (index, item) in items.iter().enumerate() {
                assert_keeps(item, now.get(index), &format!("{place}/{index}"));
            }
        }
        Value::Number(number) => {
            let then = number.as_f64().unwrap();
            let is_near = now
                .as_f64()
                .is_some_and(|now| (now - then).abs() <= 1e-7 * then.abs().max(1.0));
            assert!(is_near, "{place} was {then} and is {now}");
        }
        _ => assert_eq!(then, now, "{place}"),
    }
}

/// `printed-VERSION.json` has each command's JSON, and the header of each CSV file that they wrote.
fn assert_prints_what(version: &str, stored: &str) {
    let desk = Desk::new();
    desk.copy_stored(stored, "run");
    desk.copy_stored(stored, "again");
    desk.write(
        "counts.csv",
        "n,misses\n1000,5400\n10000,67000\n100000,812000\n1000000,9500000\n",
    );
    let record = std::fs::read(fixture(&format!("printed-{version}.json"))).unwrap();
    let record: Value = serde_json::from_slice(&record).unwrap();
    for (command, then) in record["json"].as_object().unwrap() {
        assert_keeps(then, Some(&desk.json(command)), command);
    }
    for (file, header) in record["headers"].as_object().unwrap() {
        assert!(
            desk.read(file).starts_with(header.as_str().unwrap()),
            "{file}"
        );
    }
}

#[test]
fn all_that_0_1_0_printed_is_kept() {
    assert_prints_what("0.1.0", "format-1");
}

#[test]
fn all_that_0_1_1_printed_is_kept() {
    assert_prints_what("0.1.1", "format-2");
}
