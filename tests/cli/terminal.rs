//! What shows only on a terminal: colour and the progress line.

use crate::process::Running;
use crate::*;
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::fs::{Mode, OFlags};
use rustix::process::{ioctl_tiocsctty, setsid};
use rustix::pty::{self, OpenptFlags};
use rustix::termios::{LocalModes, Winsize, tcgetattr, tcsetwinsize};
use std::fs::File;
use std::io::{Read, Write};
use std::os::fd::AsFd;
use std::os::unix::process::CommandExt;
use std::time::Instant;

/// A command on a pseudo-terminal of its own.
pub struct Terminal {
    pub run: Running,
    device: File,
    shown: String,
}

impl Terminal {
    pub fn start(mut command: std::process::Command) -> Self {
        let device = pty::openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap();
        pty::grantpt(&device).and_then(|()| pty::unlockpt(&device)).unwrap();
        let name = pty::ptsname(&device, Vec::new()).unwrap();
        let screen =
            rustix::fs::open(name, OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC, Mode::empty())
                .unwrap();
        tcsetwinsize(&screen, Winsize { ws_row: 24, ws_col: 100, ws_xpixel: 0, ws_ypixel: 0 })
            .unwrap();
        let [keyboard, output, errors, controlling] = [(); 4].map(|()| screen.try_clone().unwrap());
        // SAFETY: between fork and exec this makes two system calls, and allocates nothing.
        unsafe {
            command
                .pre_exec(move || Ok(setsid().and_then(|_| ioctl_tiocsctty(controlling.as_fd()))?))
        };
        let child = command.stdin(keyboard).stdout(output).stderr(errors).spawn().unwrap();
        Terminal { run: Running(child), device: device.into(), shown: String::new() }
    }

    /// Reads until `wanted` shows, or without it, until the command ends.
    fn watch(&mut self, wanted: Option<&str>) -> &str {
        let mut bytes = [0; 4096];
        let started = Instant::now();
        while !wanted.is_some_and(|wanted| self.shown.contains(wanted)) {
            let patience = Timespec::try_from(PATIENCE.saturating_sub(started.elapsed())).unwrap();
            let ready =
                poll(&mut [PollFd::new(&self.device, PollFlags::IN)], Some(&patience)).unwrap();
            assert!(ready > 0 && started.elapsed() < PATIENCE, "no {wanted:?} in {:?}", self.shown);
            let Ok(count @ 1..) = self.device.read(&mut bytes) else { break };
            self.shown += &String::from_utf8_lossy(&bytes[..count]);
        }
        &self.shown
    }

    /// Waits for `wanted`, and takes all that has shown up to its end.
    #[track_caller]
    pub fn expect(&mut self, wanted: &str) -> String {
        let at = self
            .watch(Some(wanted))
            .find(wanted)
            .unwrap_or_else(|| panic!("no {wanted:?} in {:?}", self.shown));
        self.shown.drain(..at + wanted.len()).collect()
    }

    /// Types at once.
    pub fn press(&mut self, keys: &str) {
        self.device.write_all(keys.as_bytes()).unwrap();
    }

    /// Types once the command waits for single keys.
    pub fn answer(&mut self, keys: &str) {
        let started = Instant::now();
        while tcgetattr(&self.device).unwrap().local_modes.contains(LocalModes::ICANON) {
            assert!(started.elapsed() < PATIENCE, "no key is wanted after {:?}", self.shown);
            std::thread::sleep(Duration::from_millis(1));
        }
        self.press(keys);
    }
}

/// The lines that stay on the screen. A carriage return and an erasure wipe what the line held.
fn remaining(shown: &str) -> Vec<&str> {
    shown.split("\r\n").map(|line| line.rsplit("\r\u{1b}[2K").next().unwrap()).collect()
}

#[test]
fn the_progress_line_leaves_no_trace() {
    let mut terminal = Terminal::start(command(&solving("lone(X)", "--count --timeout 60s")));
    assert_has(terminal.watch(Some(" steps")), &["searching for"]);
    terminal.press("\x03");
    let shown = terminal.watch(None);
    assert!(
        shown.contains("^C") && shown.split(['\r', '\n']).all(|line| line.len() < 100),
        "it wraps: {shown:?}"
    );
    let note = "an interrupt cut the search short after 1 answer; there may be more";
    assert_eq!(remaining(terminal.watch(None)), ["1", note, ""]);
}

#[test]
fn the_progress_line_spares_an_unfinished_line_of_output() {
    let mut terminal = Terminal::start(command(&solving("write(42), spin", TIMEOUT)));
    let shown = terminal.watch(None);
    assert!(shown.starts_with("42\r\nthe time limit"), "{shown:?}");
}

#[test]
fn diagnostics_are_coloured_unless_no_color_is_set() {
    assert_has(
        Terminal::start(command(&solving("nothing", ""))).watch(None),
        &["\u{1b}[", "unknown-name"],
    );
    let mut plain = command(&solving("nothing", ""));
    plain.env("NO_COLOR", "1");
    let mut terminal = Terminal::start(plain);
    assert!(
        terminal.watch(None).starts_with("error[unknown-name]")
            && !terminal.shown.contains('\u{1b}')
    );
}
