//! Streams of events as a proxy sees them.

use super::*;
use rustix::process::{Pid, Signal, kill_process};
use std::io::{ErrorKind, Read, Write};
use std::net::TcpStream;

/// Asks as nginx does by default, so that only the end of the connection ends the response. Waits
/// for an answer.
fn ask_in_http_1_0(server: &Server, request: &str, body: &str) -> (TcpStream, Vec<u8>) {
    let mut stream = TcpStream::connect(server.address).unwrap();
    stream.set_read_timeout(Some(PATIENCE)).unwrap();
    write!(
        stream,
        "{request} HTTP/1.0\r\nHost: localhost\r\nContent-Length: {}\r\n\r\n{body}",
        body.len()
    )
    .unwrap();
    let mut bytes = Vec::new();
    while !bytes.ends_with(b"bindings") {
        let mut byte = [0];
        stream.read_exact(&mut byte).unwrap();
        bytes.extend(byte);
    }
    (stream, bytes)
}

#[test]
fn a_quiet_stream_gets_spaces_and_every_line_stays_an_event() {
    let (_data, server) = fresh("--heartbeat 5ms");
    let path = server.submit(&job("spin", json!({})));
    let mut follower = server.ask(&format!("GET {path}/events"), "", "");
    let mut ahead = server.ask(&format!("GET {path}/events?after=9"), "", "");
    let mut stream = server.ask("POST /v1/solve", "", &job("spin", json!({})).to_string());
    for response in [&mut follower, &mut stream] {
        assert!(response.head.contains("x-accel-buffering: no\r\n"));
        assert_eq!([(); 3].map(|()| response.piece().unwrap()), [" "; 3]);
    }
    server.expect(200, &format!("DELETE {path}"), "");
    assert_eq!(parse(&unnumbered(&follower.text())), [end("cancelled", 0)]);
    assert_eq!(ahead.text(), "");
    kill_process(Pid::from_child(&server.process), Signal::TERM).unwrap();
    assert_eq!(parse(&stream.text()), [end("cancelled", 0)]);
}

#[test]
fn a_stream_that_is_cut_is_reset_and_a_whole_one_is_closed() {
    for signal in [Signal::TERM, Signal::KILL] {
        let (_data, server) = fresh("");
        let many = job("from(0, N)", json!({"limit": 20_000})).to_string();
        let (mut whole, mut bytes) = ask_in_http_1_0(&server, "POST /v1/solve", &many);
        whole.read_to_end(&mut bytes).unwrap();
        assert!(bytes.ends_with(format!("{}\n", end("limit", 20_000)).as_bytes()));

        let path = server.submit(&job("lone(X)", json!({})));
        let (mut cut, mut bytes) = ask_in_http_1_0(&server, &format!("GET {path}/events"), "");
        kill_process(Pid::from_child(&server.process), signal).unwrap();
        assert_eq!(
            cut.read_to_end(&mut bytes).map_err(|error| error.kind()),
            Err(ErrorKind::ConnectionReset)
        );
    }
}
