//! PostgreSQL and Redis go away under load and come back. Each test starts an instance of its own.

use std::collections::BTreeSet;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::instance::Instance;
use crate::support::Server;
use crate::support::faults::*;

/// Does `work` while readers and writers keep asking, and gives the statuses that they got.
fn under_load(server: &Server, work: impl FnOnce()) -> BTreeSet<u16> {
    let (statuses, is_over) = (Mutex::new(BTreeSet::new()), AtomicBool::new(false));
    let ask = |number: usize| {
        for turn in (0..).take_while(|_| !is_over.load(Relaxed)) {
            let status = match number {
                0 => server.publish(&format!("Load {turn}")).unwrap(),
                _ => {
                    server
                        .get(["/john-doe/post-title-slug", "/posts/2", "/api/posts"][number % 3])
                        .0
                }
            };
            statuses.lock().unwrap().insert(status);
            std::thread::sleep(std::time::Duration::from_millis(5));
        }
    };
    std::thread::scope(|scope| {
        (0..7).for_each(|number| drop(scope.spawn(move || ask(number))));
        let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
            eventually("the load runs", || statuses.lock().unwrap().len() == 2);
            work();
        }));
        is_over.store(true, Relaxed);
        outcome.unwrap();
    });
    statuses.into_inner().unwrap()
}

/// The timeouts are longer than any test may take, so an answer shows that none was waited for.
const PATIENT: [(&str, &str); 2] = [
    ("APP__COMPONENTS__DB__TIMEOUT", "100000"),
    ("APP__COMPONENTS__SERVER__ACTION_TIMEOUT", "0"),
];

#[test]
fn without_postgresql_pages_are_503_until_it_is_back() {
    let mut postgres = Instance::postgres("");
    let url = postgres.url();
    let blog = production(&[PATIENT[0], PATIENT[1], ("DATABASE_URL", &url)]);
    let server = blog.serve();
    let statuses = under_load(&server, || {
        for _ in 0..2 {
            postgres.stop();
            for _ in 0..10 {
                assert_eq!(
                    [
                        server.get("/sarah-jane").0,
                        server.publish("Lost").unwrap(),
                        server.get("/healthz").0
                    ],
                    [503, 503, 200]
                );
            }
            postgres.start();
            eventually("the blog recovers", || {
                server.get("/sarah-jane").0 == 200 && server.publish("Back") == Some(201)
            });
        }
    });
    assert_eq!(statuses, [200, 201, 503].into());
}

#[test]
fn without_redis_the_cache_misses_and_sessions_are_503_until_it_is_back() {
    let mut redis = Instance::redis("");
    let url = redis.url();
    let blog = production(&[
        PATIENT[0],
        PATIENT[1],
        ("REDIS_URL", &url),
        ("APP__COMPONENTS__REDIS__TIMEOUT", "100000"),
    ]);
    let server = blog.serve();
    let statuses = under_load(&server, || {
        for _ in 0..2 {
            redis.stop();
            for _ in 0..10 {
                // The last writes a session, for the address to return to.
                assert_eq!(
                    ["/sarah-jane", "/feed.xml", "/post/create"].map(|path| server.get(path).0),
                    [200, 200, 503]
                );
            }
            redis.start();
            eventually("the blog recovers", || {
                server.get("/post/create").0 == 302 && server.publish("Back") == Some(201)
            });
        }
    });
    assert!(statuses.is_subset(&[200, 201, 503].into()), "{statuses:?}");
}
