//! The real server as a child process on loopback, and just enough HTTP/1.1 to talk to it. The load
//! test shares this, so it needs nothing but the standard library.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{SocketAddr, TcpStream};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

/// Ends a wait that would never end.
pub const PATIENCE: Duration = Duration::from_secs(120);

/// Dropping it is `kill -9`.
pub struct Server {
    pub process: Child,
    pub address: SocketAddr,
}

impl Server {
    /// Runs a `dodona serve` command, and waits until it listens.
    pub fn run(command: &mut Command) -> Server {
        Server::run_logging(command, "error")
    }

    /// As `run`, with this filter for the log.
    pub fn run_logging(command: &mut Command, filter: &str) -> Server {
        command
            .args(["--listen", "127.0.0.1:0"])
            .env("RUST_LOG", filter)
            .env_remove("DODONA_TOKEN");
        let mut process = command.stdout(Stdio::piped()).spawn().expect("the server starts");
        let mut line = String::new();
        BufReader::new(process.stdout.take().unwrap()).read_line(&mut line).unwrap();
        let address = line
            .trim_end()
            .strip_prefix("listening on http://")
            .expect("the server says where it listens");
        Server { process, address: address.parse().unwrap() }
    }

    pub fn connect(&self) -> Connection {
        let stream = TcpStream::connect(self.address).unwrap();
        stream.set_nodelay(true).unwrap();
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        Connection { stream: BufReader::new(stream), status: 0, head: String::new(), length: None }
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        _ = self.process.kill();
        _ = self.process.wait();
    }
}

/// A connection, and the latest response on it.
pub struct Connection {
    stream: BufReader<TcpStream>,
    pub status: u16,
    /// In lower case.
    pub head: String,
    /// What is left of a body that is not in chunks.
    length: Option<usize>,
}

impl Connection {
    /// Sends a request such as `GET /`, and reads the response's head. Each of `headers` ends its
    /// line.
    pub fn send(&mut self, request: &str, headers: &str, body: &str) {
        let host = if headers.contains("Host:") { "" } else { "Host: localhost\r\n" };
        let text = format!(
            "{request} HTTP/1.1\r\n{host}{headers}Content-Length: {}\r\n\r\n{body}",
            body.len()
        );
        self.stream.get_mut().write_all(text.as_bytes()).unwrap();
        self.head.clear();
        while self.stream.read_line(&mut self.head).unwrap() > 2 {}
        self.head.make_ascii_lowercase();
        self.status = self.head.split(' ').nth(1).expect("there is a response").parse().unwrap();
        let length =
            self.head.lines().find_map(|line| line.strip_prefix("content-length: ")?.parse().ok());
        self.length =
            (!self.head.contains("transfer-encoding: chunked")).then_some(length.unwrap_or(0));
    }

    /// The next part of the body, which is empty at its end.
    pub fn piece(&mut self) -> io::Result<String> {
        let (length, trailer) = match &mut self.length {
            Some(length) => (std::mem::take(length), 0),
            None => {
                let mut line = String::new();
                self.stream.read_line(&mut line)?;
                (usize::from_str_radix(line.trim_end(), 16).map_err(io::Error::other)?, 2)
            }
        };
        let mut bytes = vec![0; length + trailer];
        self.stream.read_exact(&mut bytes)?;
        bytes.truncate(length);
        String::from_utf8(bytes).map_err(io::Error::other)
    }

    /// The rest of the body.
    pub fn text(&mut self) -> String {
        std::iter::from_fn(|| {
            Some(self.piece().expect("the body is complete")).filter(|piece| !piece.is_empty())
        })
        .collect()
    }
}
