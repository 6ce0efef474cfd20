//! Requests that are refused, and servers that refuse to start.

use super::*;

/// What a server says as it refuses to start.
fn complaint(data: &Path, flags: &str) -> String {
    let mut command = assert_cmd::Command::new(DODONA);
    command
        .args(["serve", "--data"])
        .arg(data)
        .args(flags.split_whitespace())
        .env_remove("DODONA_TOKEN");
    let run = command.timeout(PATIENCE).assert().code(2).stdout("");
    String::from_utf8_lossy(&run.get_output().stderr).into()
}

#[test]
fn a_bad_request_is_told_its_fault() {
    let (_data, server) = fresh("--max-body 1kB");
    let large = " ".repeat(3_000_000);
    let cases = [
        ("POST /v1/solve", "{", 400, "invalid JSON"),
        ("POST /v1/solve", r#"{"program":""}"#, 400, "missing field `query`"),
        ("POST /v1/jobs", r#"{"program":"","query":"true","limt":1}"#, 400, "unknown field `limt`"),
        ("POST /v1/check", r#"{"query":"true"}"#, 400, "missing field `program`"),
        ("POST /v1/jobs", &large, 413, "1000 bytes"),
        ("GET /v1/jobs?limit=0", "", 400, "`limit`"),
        ("GET /v1/jobs/1/events?after=x", "", 400, "after"),
        ("GET /v1/jobs/1/events", "", 404, "no job"),
        ("DELETE /v1/jobs/x", "", 404, "no job"),
        ("GET /v1/jobs/%ff", "", 400, "UTF-8"),
        ("GET /v2", "", 404, "/v2"),
        ("GET /v1/solve", "", 405, "GET"),
    ];
    for (request, body, status, cause) in cases {
        server.ask(request, "", body).assert_problem(status, cause);
    }
    assert_eq!(server.get("/v1/jobs")["jobs"], json!([]));
}

#[test]
fn a_bad_value_comes_with_its_field_and_the_bare_reason() {
    let (_data, server) = fresh("");
    let problem = &parse(&server.expect(400, "POST /v1/jobs", r#"{"timeout":"0s"}"#))[0];
    assert_eq!([&problem["field"], &problem["reason"]], ["timeout", "it must be more than zero"]);
}

#[test]
fn other_sites_are_refused() {
    let (_data, server) = fresh("--allow-host solver.test");
    for host in ["localhost", "127.0.0.1:80", "[::1]:8750", "Solver.test"] {
        let headers = format!("Host: {host}\r\nOrigin: http://{host}\r\n");
        assert_eq!(server.ask("GET /v1/jobs", &headers, "").status, 200, "{host}");
    }
    for host in ["other.test", "localhost.other.test", "127.0.0.1.other.test", ""] {
        server.ask("GET /", &format!("Host: {host}\r\n"), "").assert_problem(403, "Host");
    }
    for origin in ["http://other.test", "http://localhost:1", "null"] {
        server
            .ask("POST /v1/jobs", &format!("Origin: {origin}\r\n"), "")
            .assert_problem(403, "Origin");
    }
}

#[test]
fn a_token_guards_all_but_the_page_and_health() {
    let data = TempDir::new().unwrap();
    let file = data.path().join("token");
    let flags = format!("--token-file {}", file.display());
    assert!(complaint(data.path(), "--listen 0.0.0.0:0").contains("needs a token"));
    std::fs::write(&file, "\n").unwrap();
    assert!(complaint(data.path(), &flags).contains("one word"));
    std::fs::write(&file, "sesame\n").unwrap();
    let server = serve(data.path(), &flags);
    for given in [
        "",
        "Authorization: Bearer sesam\r\n",
        "Authorization: Bearer sesamo\r\n",
        "Authorization: sesame\r\n",
    ] {
        server.ask("GET /v1/jobs", given, "").assert_problem(401, "token");
        server.ask("GET /metrics", given, "").assert_problem(401, "token");
    }
    assert_eq!(server.ask("GET /v1/jobs", "Authorization: Bearer sesame\r\n", "").status, 200);
    assert_eq!(server.expect(200, "GET /healthz", ""), "ok\n");
    assert!(
        server.ask("GET /", "", "").head.contains("content-security-policy: default-src 'self'")
    );
}

#[test]
fn data_that_is_in_use_damaged_or_too_new_is_refused_and_left_alone() {
    let (data, server) = fresh("");
    assert!(complaint(data.path(), "--listen 127.0.0.1:0").contains("another server"));
    drop(server);
    let database = data.path().join("jobs.sqlite");
    rusqlite::Connection::open(&database).unwrap().pragma_update(None, "user_version", 2).unwrap();
    assert!(complaint(data.path(), "--listen 127.0.0.1:0").contains("format 2"));
    let letter = "Not a database. ".repeat(100);
    std::fs::write(&database, &letter).unwrap();
    assert!(complaint(data.path(), "--listen 127.0.0.1:0").contains("not a database"));
    assert_eq!(std::fs::read_to_string(&database).unwrap(), letter);
}
