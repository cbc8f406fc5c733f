//! What a program can read from an error: its chain of causes, and the body of a refusal.

use std::error::Error as _;

use pagination_core::{Error, ErrorKind};
use pagination_testkit::{Fault, Paging, Response};
use serde_json::{Value, json};

use super::scripted;
use crate::support::{list, on_each};

#[test]
fn a_report_of_the_chain_names_a_dropped_connections_cause_once() {
    for site in on_each(|| list(Paging::Cursor, 5).when(|_| true, std::iter::repeat(Fault::hang_up()))) {
        let run = site
            .run(site.paginator().secret_query("key", "s3cret").retries(1))
            .fails([], ErrorKind::RetriesExhausted);
        let error = run.saying("the connection broke: the server closed it").error.unwrap();
        let last_failure = error.source().unwrap().downcast_ref::<Error>().unwrap();
        assert_eq!(
            (last_failure.kind(), &*last_failure.to_string()),
            (ErrorKind::Interrupted, "the connection broke")
        );

        let report = anyhow::Error::from(error);
        let (printed, root) = (format!("{report:#}"), report.root_cause().to_string());
        for part in ["the server closed it", "at GET", "help:"] {
            assert_eq!(printed.matches(part).count(), 1, "{printed}");
        }
        // A service's error quotes the URL with its secret, and is dropped for that.
        assert!(report.chain().count() == 2 || printed.matches(&root).count() == 1, "{printed}");
        assert!(!format!("{report:?}").contains("s3cret"), "{report:?}");
    }
}

#[test]
fn the_body_of_a_refusal_can_be_decoded() {
    #[derive(serde::Deserialize)]
    struct Problem<'a> {
        code: &'a str,
    }
    let problem = json!({ "detail": "x".repeat(5000), "code": "over_quota" });
    for site in scripted([422, 503, 503].map(|status| Response::json(&problem).status(status))) {
        for kind in [ErrorKind::Status, ErrorKind::RetriesExhausted] {
            let run = site.run(site.by_cursor().retries(1)).fails([], kind);
            assert_eq!(run.error().body(), Some(problem.to_string().as_bytes()));
            assert_eq!(run.error().json::<Problem<'_>>().unwrap().code, "over_quota");
        }
    }
}

#[test]
fn a_body_past_the_limit_is_cut_and_never_decoded() {
    for site in scripted([Response::bytes("7".repeat(100_000)).status(400)]) {
        let run = site.run(site.by_cursor()).fails([], ErrorKind::Status);
        assert_eq!(run.error().body().map(<[u8]>::len), Some(64 << 10));
        assert!(run.error().json::<Value>().unwrap_err().to_string().contains("64 KiB"));

        let unsent = site.run(site.by_cursor().concurrency(0)).fails([], ErrorKind::Setup);
        assert!(unsent.error().body().is_none() && unsent.error().json::<Value>().is_err());
    }
}
