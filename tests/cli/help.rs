//! `--help`, the manual page and the shells' completions.

use crate::process::Running;
use crate::*;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::Stdio;

/// The indented lines under a heading of a command's help.
fn section(arguments: &[&str], heading: &str) -> Vec<String> {
    let run = dodona(&[arguments, &["--help"]].concat()).assert().success();
    let lines = stdout(&run).lines().skip_while(|line| *line != heading).skip(1);
    lines.map_while(|line| line.strip_prefix("  ")).map(str::to_owned).collect()
}

fn commands() -> Vec<String> {
    let names = section(&[], "Commands:")
        .into_iter()
        .map(|line| line.split(' ').next().unwrap().to_owned());
    let names: Vec<_> = names.filter(|name| !name.is_empty() && name != "help").collect();
    assert!(names.len() > 5, "{names:?}");
    names
}

/// Runs a line in `home`, with `dodona` on the path.
fn shell(line: &str, home: &Path) -> std::process::Command {
    let folder = Path::new(env!("CARGO_BIN_EXE_dodona")).parent().unwrap();
    let mut shell = std::process::Command::new("bash");
    shell.args(["-e", "-o", "pipefail", "-c", line]).current_dir(home).env("HOME", home);
    shell.env("PATH", format!("{}:{}", folder.display(), std::env::var("PATH").unwrap()));
    shell
}

#[test]
fn every_command_has_examples_that_run() {
    let home = TempDir::new().unwrap();
    std::os::unix::fs::symlink(
        concat!(env!("CARGO_MANIFEST_DIR"), "/examples"),
        home.path().join("examples"),
    )
    .unwrap();
    for name in commands().iter().map(|name| vec![name.as_str()]).chain([vec![]]) {
        let examples = section(&name, "Examples:");
        assert!(
            examples.iter().any(|line| line.contains(&format!("dodona {}", name.concat()))),
            "{name:?}"
        );
        for example in examples {
            if example.starts_with("dodona serve") {
                // The usual port may be taken.
                let address =
                    if example.contains("--listen") { "" } else { "--listen 127.0.0.1:0" };
                let mut server = shell(&format!("exec {example} {address}"), home.path());
                let mut run =
                    Running(server.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap());
                let first =
                    BufReader::new(run.0.stdout.take().unwrap()).lines().next().unwrap().unwrap();
                assert_has(&first, &["listening on"]);
            } else {
                Command::from_std(shell(&example, home.path()))
                    .timeout(PATIENCE)
                    .write_stdin("")
                    .assert()
                    .success();
            }
        }
    }
}

#[test]
fn bash_completes_commands_flags_and_values() {
    let home = TempDir::new().unwrap();
    for (words, expected) in
        [("re", "repl"), ("repl --max", "--max-depth"), ("solve --engine n", "native")]
    {
        let line = format!(
            "eval \"$(dodona completions bash)\"; COMP_WORDS=(dodona {words}); COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1))
             _dodona dodona ${{COMP_WORDS[COMP_CWORD]}} ${{COMP_WORDS[COMP_CWORD - 1]}}; echo -n ${{COMPREPLY[@]}}"
        );
        Command::from_std(shell(&line, home.path())).assert().success().stdout(expected);
    }
    for shell in ["zsh", "fish", "powershell", "elvish"] {
        assert_has(stdout(&dodona(&["completions", shell]).assert().success()), &["max-depth"]);
    }
}

#[test]
fn the_manual_page_has_every_command_flag_and_example() {
    let run = dodona(&["manual"]).assert().success();
    let page = stdout(&run).replace("\\-", "-").replace("\\*(Aq", "'").replace("\\\\", "\\");
    assert_has(&page, &[".TH dodona 1"]);
    for name in commands() {
        assert_has(&page, &[&format!("DODONA {}", name.to_uppercase())]);
        let options = section(&[&name], "Options:").join(" ");
        assert_has(
            &page,
            &options.split([' ', ',']).filter(|word| word.starts_with("--")).collect::<Vec<_>>(),
        );
        section(&[&name], "Examples:").iter().for_each(|example| assert_has(&page, &[example]));
    }
}
