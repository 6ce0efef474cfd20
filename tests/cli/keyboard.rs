//! The top level, as a person at a terminal uses it.

use crate::terminal::Terminal;
use crate::*;
use std::fs;

const CTRL_C: &str = "\x03";
const CTRL_D: &str = "\x04";
const UP: &str = "\x1b[A";

fn start() -> Terminal {
    Terminal::start(command(&["repl", SAMPLE]))
}

impl Terminal {
    #[track_caller]
    fn enter(&mut self, keys: &str) {
        self.expect("?- ");
        self.press(keys);
    }

    #[track_caller]
    fn quit(mut self) {
        self.enter(CTRL_D);
        assert_eq!(self.run.exit_status(), Some(0));
    }
}

#[test]
fn a_key_asks_for_the_next_answer() {
    let mut terminal = start();
    terminal.enter("join(U, V, [1,2]).\r");
    terminal.expect("U = [], V = [1,2] ");
    terminal.answer(";");
    assert_eq!(terminal.expect("V = [2] "), ";\r\nU = [1], V = [2] ");
    terminal.answer(" ");
    assert_eq!(terminal.expect("V = [] "), ";\r\nU = [1,2], V = [] ");
    terminal.answer(";");
    assert_eq!(terminal.expect("no\r\n"), ";\r\nno\r\n");

    for key in ["\r", CTRL_C] {
        terminal.enter("from(7, X).\r");
        terminal.expect("X = 7 ");
        terminal.answer(key);
        assert_eq!(terminal.expect("yes\r\n"), "\r\nyes\r\n");
    }

    terminal.enter("digit(X), X > 6.\r");
    terminal.expect("X = 7 ");
    terminal.answer("x");
    terminal.expect("; for the next answer");
    terminal.answer("*");
    terminal.expect("X = 8\r\nX = 9\r\nno\r\n");
    terminal.quit();
}

#[test]
fn ctrl_c_stops_a_search_or_a_line_but_not_the_top_level() {
    let mut terminal = start();
    for _ in 0..2 {
        terminal.enter("write(6 * 7), nl, spin.\r");
        terminal.expect("42\r\n");
        terminal.press(CTRL_C);
        terminal.expect("an interrupt cut the search short after 0 answers");
    }
    terminal.enter("digit(\r");
    terminal.expect("|  ");
    terminal.press(CTRL_C);
    // Other commands exit a second after Ctrl-C.
    std::thread::sleep(Duration::from_millis(1200));
    terminal.enter("digit(3).\r");
    terminal.expect("yes\r\n");
    terminal.quit();
}

#[test]
#[cfg(target_os = "linux")]
fn a_search_that_waits_uses_neither_its_time_nor_a_core() {
    let mut terminal = start();
    terminal.enter(":set timeout 2s\r");
    terminal.expect("\r\n");
    terminal.enter("lone(X).\r");
    terminal.expect("X = 1 ");
    let path = format!("/proc/{}/stat", terminal.run.0.id());
    let ticks = || {
        fs::read_to_string(&path)
            .unwrap()
            .split(' ')
            .skip(13)
            .take(2)
            .map(|n| n.parse::<u64>().unwrap())
            .sum::<u64>()
    };
    let before = ticks();
    std::thread::sleep(Duration::from_millis(2200));
    // What is under way ends first. A thread that went on would use up to 220 of these.
    assert!(ticks() - before < 30);
    terminal.answer(";");
    terminal.expect("searching for");
    terminal.expect("the time limit");
    terminal.quit();
}

#[test]
fn a_query_may_take_several_lines_and_comes_back_whole_in_the_next_session() {
    let home = TempDir::new().unwrap();
    let start = || {
        let mut command = command(&["repl", SAMPLE]);
        command
            .env_remove("DODONA_HISTORY")
            .env("HOME", home.path())
            .env("XDG_STATE_HOME", home.path().join("state"));
        Terminal::start(command)
    };
    let mut terminal = start();
    terminal.enter("write(6 * 7),\r");
    terminal.expect("|  ");
    terminal.press("nl.\r");
    terminal.expect("42\r\nyes\r\n");
    terminal.quit();
    assert!(home.path().join("state/dodona/history").is_file());

    let mut terminal = start();
    terminal.enter(&format!("{UP}\r"));
    terminal.expect("42\r\nyes\r\n");
    terminal.enter("digit(3)\r");
    terminal.expect("|  ");
    terminal.press("\r");
    terminal.expect("yes\r\n");
    terminal.quit();
}

#[test]
fn tab_completes_commands_paths_options_and_names() {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("my family.pl"), "grandmother(ann).").unwrap();
    let mut command = command(&["repl"]);
    command.current_dir(&folder);
    let mut terminal = Terminal::start(command);
    terminal.enter(":lo\t my\t\r");
    terminal.expect("loaded my family.pl");
    terminal.enter(":set dis\t of\t\r");
    terminal.expect("distinct off");
    terminal.expect("\r\n");
    terminal.enter("once(grandm\t(X)).\r");
    terminal.expect("X = ann ");
    terminal.answer("\r");
    terminal.quit();
}

#[test]
fn a_reload_that_fails_keeps_the_program() {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("work.dod");
    fs::write(&path, "p(1").unwrap();
    let mut terminal = Terminal::start(command(&["repl", path.to_str().unwrap()]));
    terminal.expect("not loaded");
    for (text, report, answer) in
        [("p(1).", "loaded", "X = 1"), ("p(2", "not loaded", "X = 1"), ("p(3).", "loaded", "X = 3")]
    {
        fs::write(&path, text).unwrap();
        terminal.enter(":r\r");
        terminal.expect(report);
        terminal.enter("p(X).\r");
        terminal.expect(answer);
        terminal.answer("\r");
    }
    terminal.quit();
}

#[test]
fn a_paste_may_hold_commands_queries_and_replies() {
    let mut terminal = start();
    terminal.enter("\x1b[200~:type digit\ndigit(X),\n  X > 7.\n;\n;\ndigit(1).\x1b[201~\r");
    terminal.expect("pred digit(int)\r\nX = 8 ;\r\nX = 9 ;\r\nno\r\nyes\r\n");
    terminal.quit();
}
