//! The memory that the process holds stays near its limit, whatever takes it.

use crate::*;
use std::process::Stdio;

const HUNGRY: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/programs/hungry.pl");
const LIMIT_MIB: i64 = 64;
const MARGIN_MIB: i64 = 48;

/// The exit status of a query, and the most memory that was resident, in MiB.
fn peak(query: &str, flags: &[&str]) -> (i32, i64) {
    let mut solving =
        command(&["solve", HUNGRY, "-q", query, "--memory", &format!("{LIMIT_MIB}MiB")]);
    let id = solving
        .args(flags)
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()
        .map(|child| child.id())
        .unwrap();
    let mut status = 0;
    // SAFETY: the structure is all numbers, and the call writes only to it and to the status.
    let usage = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        assert_eq!(libc::wait4(id as i32, &mut status, 0, &mut usage), id as i32);
        usage
    };
    assert!(libc::WIFEXITED(status), "{query} was killed");
    (libc::WEXITSTATUS(status), usage.ru_maxrss >> 10)
}

#[track_caller]
fn assert_stops_near_the_limit(query: &str, flags: &[&str]) {
    let (status, resident) = peak(query, flags);
    assert_eq!(status, 3, "{query}");
    assert!(resident <= LIMIT_MIB + MARGIN_MIB, "{query} held {resident} MiB");
}

#[test]
fn built_ins_keep_to_the_limit() {
    let text = std::fs::read_to_string(HUNGRY).unwrap();
    let names: Vec<_> = text
        .lines()
        .filter_map(|line| Some(line.strip_prefix("goal(")?.split_once(',')?.0))
        .collect();
    assert!(names.len() > 20);
    for name in names {
        assert_stops_near_the_limit(&format!("grow({name})"), &["--threads", "1"]);
    }
}

#[test]
fn distinct_answers_keep_to_the_limit() {
    assert_stops_near_the_limit("between(1, inf, X)", &["--distinct", "--count"]);
}

#[test]
fn findall_on_many_threads_keeps_to_the_limit() {
    let digits = ["A", "B", "C", "D", "E", "F", "G", "H"];
    let goals = digits.map(|digit| format!("member({digit}, [0,1,2,3,4,5,6,7,8,9])"));
    let query = format!("findall(f({}), ({}), _L)", digits.join(","), goals.join(","));
    assert_stops_near_the_limit(&query, &["--threads", "16"]);
}

#[test]
fn answers_near_a_quarter_of_the_limit_keep_to_it() {
    for format in ["text", "jsonl"] {
        let query = "between(1, 4, _), numlist(1, 2200000, L)";
        let (status, resident) = peak(query, &["--threads", "1", "--format", format]);
        assert_eq!(status, 0);
        assert!(resident <= LIMIT_MIB + MARGIN_MIB, "{format} held {resident} MiB");
    }
}

fn under_ulimit(limit: &str, query: &str, flags: &[&str]) -> Assert {
    let script = format!(r#"ulimit {limit} && exec "$@""#);
    let mut shell = Command::new("sh");
    shell.args([
        "-c",
        &script,
        "sh",
        env!("CARGO_BIN_EXE_dodona"),
        "solve",
        HUNGRY,
        "-q",
        query,
        "--format",
        "jsonl",
    ]);
    shell.args(flags).timeout(PATIENCE).assert()
}

#[test]
fn reading_ends_in_good_order_under_a_limit_on_data() {
    under_ulimit("-d 200000", "grow(read_chain)", &["--threads", "2"])
        .code(3)
        .stdout(end("memory", 0));
}

#[test]
fn many_threads_work_under_a_limit_on_address_space() {
    let query = "between(1, 2000, N), numlist(1, 2000, L), msort(L, _)";
    under_ulimit("-v 1000000", query, &["--threads", "32", "--count"])
        .success()
        .stdout(end("exhausted", 2000));
    under_ulimit("-v 1000000", "grow(variables)", &["--threads", "32"])
        .code(3)
        .stdout(end("memory", 0));
}
