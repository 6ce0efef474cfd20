//! `--explain`, `--profile` and `dodona tree`.

use super::*;

const FAMILY: (&str, &str) = (
    "f.pl",
    "parent(tom, bob).\nparent(bob, ann).\nabove(X, Z) :-\n  parent(X, Y), parent(Y, Z).\n",
);

#[test]
fn a_derivation_is_in_the_event_of_its_answer() {
    let run = among(&[FAMILY], "solve f.pl -q parent(X,ann) --explain --format jsonl").success();
    let step = r#"{"level":0,"kind":"clause","goal":"parent(bob,ann)","cost":1,"source":{"file":"f.pl","line":2,"text":"parent(bob, ann)"}}"#;
    let answer = format!(
        r#"{{"type":"answer","depth":1,"bindings":{{"X":"bob"}},"derivation":{{"steps":[{step}],"omitted":0}}}}"#
    );
    assert_eq!(stdout(&run), format!("{answer}\n{}", end("exhausted", 1)));

    let job = ("jobs", r#"{"file":"f.pl","query":"parent(X,ann)","explain":true}"#);
    assert_has(
        stdout(&among(&[FAMILY, job], "batch jobs").success()),
        &[r#""goal":"parent(bob,ann)""#],
    );
}

#[test]
fn derivations_are_the_same_on_any_threads_and_engine() {
    for flags in [
        "--explain",
        "--explain --format jsonl",
        "--explain --distinct",
        "--explain --distinct --format jsonl",
    ] {
        let run = |way: &str| {
            solve("digit(X), digit(_Y), join(_, _, [X,_Y])", &format!("{flags} {way}")).success()
        };
        let plain = run("--threads 1 --engine interpreter");
        assert_eq!(stdout(&plain), stdout(&run("--threads 4 --engine native")));
        let answers = stdout(&plain)
            .lines()
            .filter(|line| line.starts_with("X = ") || line.contains("bindings"));
        assert_eq!(answers.count(), if flags.contains("distinct") { 10 } else { 300 });
    }
}

#[test]
fn a_profile_goes_to_standard_error_even_if_time_runs_out() {
    let run = solve("spin", &format!("--profile {TIMEOUT}")).code(3);
    assert_eq!(stdout(&run), "");
    assert_has(stderr(&run), &["100.0%  spin/0", "sample.dod:"]);
}

#[test]
fn a_tree_is_written_as_a_picture_or_refused_with_its_cause() {
    let folder = TempDir::new().unwrap();
    let picture = folder.path().join("tree.svg");
    dodona(&["tree", SAMPLE, "-q", "lone(X)", "-o", picture.to_str().unwrap()])
        .assert()
        .success()
        .stdout("");
    let parts = ["<svg xmlns=", "?- lone(X)", "X = 1", "cut off by depth", "band 1"];
    assert_has(&std::fs::read_to_string(picture).unwrap(), &parts);
    for (arguments, cause) in [
        ("f.pl", "no-query"),
        ("f.pl -q (", "syntax"),
        ("f.pl -q true -o no/such.svg", "no/such.svg"),
    ] {
        assert_has(stderr(&among(&[FAMILY], &format!("tree {arguments}")).code(2)), &[cause]);
    }
}
