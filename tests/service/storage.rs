//! A disk that is full, and a database that another program has locked.

use super::*;
use rusqlite::Connection as Database;

/// A server whose files may have 2 MiB each.
fn cramped(data: &Path) -> Server {
    let mut command = Command::new("sh");
    command
        .args(["-c", r#"ulimit -f 4096 && exec "$@""#, "sh", DODONA, "serve", "--data"])
        .arg(data);
    Server::run(&mut command)
}

fn database(data: &Path) -> Database {
    Database::open(data.join("jobs.sqlite")).unwrap()
}

fn blocks(database: &Database) -> i64 {
    database.query_row("SELECT count(*) FROM blocks", [], |row| row.get(0)).unwrap()
}

/// Submits jobs of ever smaller sizes, each until it is refused, and gives those that were
/// accepted.
fn fill(server: &Server) -> Vec<String> {
    let mut paths = Vec::new();
    for size in [200_000, 20_000, 2000] {
        let request = prolog(&" ".repeat(size), "true").to_string();
        loop {
            let mut reply = server.ask("POST /v1/jobs", "", &request);
            if reply.status != 202 {
                reply.assert_problem(507, "the job database failed");
                break;
            }
            paths.push(format!("/v1/jobs/{}", parse(&reply.text())[0]["id"].as_str().unwrap()));
            server.events(paths.last().unwrap());
        }
    }
    paths
}

#[test]
fn removing_jobs_makes_room_on_a_full_disk_with_or_without_a_restart() {
    let data = TempDir::new().unwrap();
    let mut server = cramped(data.path());
    for restarts in [false, true] {
        let endless = server.submit(&job("from(0, N)", json!({})));
        assert!(server.events(&endless).contains(r#""code":"storage""#));
        let small = fill(&server);
        if restarts {
            drop(server);
            server = cramped(data.path());
        }
        server.ask("GET /healthz", "", "").assert_problem(503, "the disk is full");
        for path in small.iter().chain([&endless]) {
            server.expect(204, &format!("DELETE {path}"), "");
        }
        assert_eq!(server.expect(200, "GET /healthz", ""), "ok\n");
        let large = server.submit(&job("from(0, N)", json!({"limit": 15_000})));
        assert_eq!(parse(&unnumbered(&server.events(&large))).last(), Some(&end("limit", 15_000)));
        server.expect(204, &format!("DELETE {large}"), "");
    }
    assert_eq!(blocks(&database(data.path())), 0);
}

#[test]
fn a_running_job_can_be_ended_and_removed_on_a_full_disk() {
    let data = TempDir::new().unwrap();
    let server = cramped(data.path());
    let path = server.submit(&job("spin", json!({})));
    fill(&server);
    assert_eq!(
        parse(&server.expect(200, &format!("DELETE {path}?keep=true"), ""))[0]["state"],
        "done"
    );
    server.expect(204, &format!("DELETE {path}"), "");
}

#[test]
fn many_small_blocks_are_removed_and_those_of_an_interrupted_removal_too() {
    let (data, server) = fresh("");
    let [kept, removed] = [(); 2].map(|()| server.submit(&job("digit(X)", json!({}))));
    let events = [&kept, &removed].map(|path| server.events(path));
    drop(server);
    // Job 2 gets more blocks than the log has room for, and job 7 is gone but for its blocks.
    let database = database(data.path());
    let more = "PRAGMA foreign_keys = OFF;
        WITH RECURSIVE numbers(n) AS (SELECT 100 UNION ALL SELECT n + 1 FROM numbers WHERE n < 5000)
        INSERT INTO blocks SELECT job, n, hex(zeroblob(50)) FROM numbers, (SELECT 2 AS job UNION SELECT 7);
        PRAGMA wal_checkpoint(TRUNCATE);";
    database.execute_batch(more).unwrap();
    let server = cramped(data.path());
    server.expect(204, &format!("DELETE {removed}"), "");
    assert!(!database.prepare("SELECT * FROM blocks WHERE job != 1").unwrap().exists([]).unwrap());
    assert_eq!(server.events(&kept), events[0]);
}

#[test]
fn a_job_outlasts_another_programs_lock_and_loses_no_time_to_it() {
    let (data, server) = fresh("");
    let database = database(data.path());
    let [endless, timed] =
        [json!({}), json!({"timeout": "8s"})].map(|fields| server.submit(&job("lone(X)", fields)));
    database.execute_batch("BEGIN IMMEDIATE").unwrap();
    // This waits for ten seconds.
    server
        .ask("POST /v1/jobs", "", &job("true", json!({})).to_string())
        .assert_problem(503, "locked");
    eventually("the lock is reported", || server.ask("GET /healthz", "", "").status == 503);
    database.execute_batch("COMMIT").unwrap();
    assert_eq!(server.expect(200, "GET /healthz", ""), "ok\n");

    eventually("the answer is stored", || server.get(&endless)["events"] == 1);
    assert_eq!(
        parse(&server.expect(200, &format!("DELETE {endless}"), ""))[0]["end"],
        end("cancelled", 1)
    );
    assert_eq!(parse(&unnumbered(&server.events(&timed)))[1..], [end("timeout", 1)]);
    // Its last checkpoint has the time that counted, which the lock has not cut short.
    let spent: i64 = database
        .query_row("SELECT milliseconds FROM checkpoints WHERE job = 2", [], |row| row.get(0))
        .unwrap();
    assert!(spent > 6000, "the job ended after {spent} ms of its own");
}
