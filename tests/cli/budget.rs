//! The limits on time and memory hold before a search starts.

use crate::*;

/// It is read and checked in little memory, but compiling it takes hundreds of megabytes and many
/// seconds.
fn hard_to_compile() -> String {
    let goals: String = (0..9000).map(|number| format!("q(X{number}), ")).collect();
    format!("q(1). p :- {goals}{goals}true.")
}

fn hard_to_read() -> String {
    format!("p :- _ = {}1{}.", "[".repeat(1_000_000), "]".repeat(1_000_000))
}

#[test]
fn solve_says_which_limit_stopped_it() {
    let cases = [
        (hard_to_read(), "--timeout 20ms", "time limit"),
        (hard_to_read(), "--memory 40MiB", "memory limit"),
        (hard_to_compile(), "--memory 40MiB", "memory limit"),
    ];
    for (text, flag, limit) in cases {
        let run =
            among(&[("a.pl", &text)], &format!("solve a.pl -q p --format jsonl {flag}")).code(3);
        assert_eq!(stdout(&run), end(if limit == "time limit" { "timeout" } else { "memory" }, 0));
        assert_has(stderr(&run), &[limit, "did not start"]);
    }
}

#[cfg(unix)]
#[test]
fn an_endless_file_is_not_read_to_its_end() {
    dodona(&["solve", "/dev/zero", "--memory", "1MiB", "--format", "jsonl"])
        .assert()
        .code(3)
        .stdout(end("memory", 0));
}

#[test]
fn each_job_of_a_batch_loads_within_its_own_limits() {
    let facts: String = (0..100_000).map(|number| format!("p({number}, f(g(h(a)))). ")).collect();
    let job =
        |limit| format!("{{\"file\":\"a.pl\",\"query\":\"p(7, _)\",\"count\":true{limit}}}\n");
    let jobs = [r#","timeout":"1ms""#, r#","memory":"1MiB""#, ""].map(job).concat();
    let run = among(&[("a.pl", &facts), ("jobs", &jobs)], "batch jobs --threads 1").success();
    let ends = [(1, "timeout", 0), (2, "memory", 0), (3, "exhausted", 1)];
    let ends =
        ends.map(|(id, status, answers)| format!("{{\"id\":{id},{}", &end(status, answers)[1..]));
    assert_eq!(stdout(&run), ends.concat());
}
