//! What `--help` and the manual page say after each command's flags. A test runs every example, one
//! line at a time.

pub const OVERVIEW: &str = "\
Examples:
  dodona solve examples/queens.dod -q 'queens(8, B)' --limit 3
  dodona repl examples/queens.dod
  dodona help solve";

pub const SOLVE: &str = "\
Examples:
  dodona solve examples/queens.dod -q 'queens(8, B)' --limit 3
  dodona solve examples/queens.dod -q 'queens(9, B)' --count --stats
  dodona solve examples/queens.dod -q 'queens(4, B)' --limit 1 --explain --profile
  dodona solve examples/queens.pl --format jsonl --timeout 10s

Exit status:
  0    there were answers
  1    there were none
  2    an error
  3    out of time or memory, or --max-depth cut the search off before any answer
  130  interrupted";

pub const CHECK: &str = "\
Examples:
  dodona check examples/queens.dod
  dodona check examples/queens.pl --format jsonl

Exit status:
  0    there are no errors
  2    there are";

pub const REPL: &str = "\
Examples:
  dodona repl examples/queens.dod
  printf 'queens(6, B).\\n;\\n' | dodona repl examples/queens.dod --timeout 10s";

pub const COMPLETIONS: &str = "\
Examples:
  dodona completions bash > dodona.bash && . ./dodona.bash
  mkdir -p ~/.config/fish/completions && dodona completions fish > ~/.config/fish/completions/dodona.fish";

pub const MANUAL: &str = "\
Examples:
  mkdir -p ~/.local/share/man/man1 && dodona manual > ~/.local/share/man/man1/dodona.1";

pub const TREE: &str = "\
Examples:
  dodona tree examples/queens.dod -q 'queens(4, B)' -o tree.svg
  dodona tree examples/queens.pl -q 'queens(6, B)' --rows 20

Exit status:
  0    the tree was drawn, whatever is in it
  2    an error
  3    out of time or memory before the search began
  130  interrupted";

pub const BATCH: &str = r#"Examples:
  echo '{"file":"examples/queens.dod","query":"queens(8, B)","count":true}' > jobs.jsonl
  dodona batch jobs.jsonl --timeout 10s
  echo '{"program":"p(1). p(2).","query":"p(X)"}' | dodona batch -

Exit status:
  0    no job ended with an error
  2    some job did
  130  interrupted"#;

#[cfg(feature = "service")]
pub const SERVE: &str = "\
Examples:
  dodona serve
  dodona serve --listen 127.0.0.1:0 --data jobs --max-timeout 1m";
