//! Who may ask. `Host` stops a web page that points its own name at loopback, `Origin` stops any
//! other site's page, and the token stops everyone else.

use super::problem::Problem;
use axum::http::uri::Authority;
use axum::http::{HeaderMap, HeaderName, StatusCode, header};
use std::net::IpAddr;
use std::path::Path;
use std::{env, fs};

const TOKEN_VARIABLE: &str = "DODONA_TOKEN";

pub struct Guard {
    /// The names of this server besides loopback's. `None` if it is on a network, which may call it
    /// anything.
    names: Option<Vec<String>>,
    token: Option<String>,
}

impl Guard {
    pub fn new(
        address: IpAddr,
        token_file: Option<&Path>,
        names: Vec<String>,
    ) -> Result<Self, String> {
        let token = match token_file {
            Some(path) => Some(
                fs::read(path)
                    .map_err(|error| format!("cannot read {}: {error}", path.display()))?,
            ),
            None => env::var_os(TOKEN_VARIABLE).map(|token| token.into_encoded_bytes()),
        };
        let token = token.map(|token| String::from_utf8_lossy(token.trim_ascii()).into_owned());
        match &token {
            Some(token)
                if token.is_empty() || !token.bytes().all(|byte| byte.is_ascii_graphic()) =>
            {
                Err("the token must be one word of visible ASCII characters".into())
            }
            None if !is_loopback(address) => Err(format!(
                "listening on {address} needs a token: give --token-file, or set {TOKEN_VARIABLE}"
            )),
            _ => Ok(Guard { names: is_loopback(address).then_some(names), token }),
        }
    }

    pub fn check_site(&self, headers: &HeaderMap) -> Result<(), Problem> {
        let host = text(headers, header::HOST).unwrap_or_default();
        if !host.parse().is_ok_and(|host| self.answers_to(&host)) {
            let detail = format!("the Host `{host}` is not this server; --allow-host adds a name");
            return Err(Problem::new(StatusCode::FORBIDDEN, detail));
        }
        let is_own = |origin: &str| {
            origin.split_once("://").is_some_and(|(_, site)| site.eq_ignore_ascii_case(host))
        };
        match text(headers, header::ORIGIN) {
            Some(origin) if !is_own(origin) => Err(Problem::new(
                StatusCode::FORBIDDEN,
                format!("the Origin `{origin}` is another site"),
            )),
            _ => Ok(()),
        }
    }

    pub fn check_token(&self, headers: &HeaderMap) -> Result<(), Problem> {
        let Some(token) = &self.token else { return Ok(()) };
        match text(headers, header::AUTHORIZATION).and_then(|value| value.split_once(' ')) {
            Some((scheme, given))
                if scheme.eq_ignore_ascii_case("bearer") && same(given.trim(), token) =>
            {
                Ok(())
            }
            _ => Err(Problem::new(
                StatusCode::UNAUTHORIZED,
                "send the server's token as `Authorization: Bearer TOKEN`",
            )),
        }
    }

    fn answers_to(&self, host: &Authority) -> bool {
        let name = host.host();
        self.names.as_ref().is_none_or(|names| {
            name.trim_matches(['[', ']']).parse().is_ok_and(is_loopback)
                || names
                    .iter()
                    .map(String::as_str)
                    .chain(["localhost"])
                    .any(|own| own.eq_ignore_ascii_case(name))
        })
    }
}

fn is_loopback(address: IpAddr) -> bool {
    address.to_canonical().is_loopback()
}

fn text(headers: &HeaderMap, name: HeaderName) -> Option<&str> {
    headers.get(name).map(|value| value.to_str().unwrap_or_default())
}

/// Compares in a time that does not tell where the two differ, so that the token cannot be guessed
/// byte by byte.
fn same(given: &str, token: &str) -> bool {
    let differences =
        given.bytes().zip(token.bytes()).fold(0, |all, (a, b)| std::hint::black_box(all | (a ^ b)));
    given.len() == token.len() && differences == 0
}
