//! A mixed workload, while requests are dropped, clients reset and database connections fail.
//!
//! `YIRON_FAULT_OPERATIONS` sets the length of the random run, and `YIRON_FAULT_SEED` its choices.

mod audit;

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::net::SocketAddr;
use std::task::Poll;
use std::time::Duration;

use futures_util::FutureExt;
use futures_util::future::join_all;
use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use yiron::prelude::*;
use yiron::web::actix_web::dev::Service;
use yiron::web::actix_web::{App, HttpServer, rt};
use yiron::web::server::Site;

use crate::bank::*;
use crate::eventually;
use crate::instance::Instance;
use crate::proxy::{Fault, Proxy};
use audit::{Journal, Verdict, audit};

const WRITES: [&str; 4] = ["note", "transfer", "regret", "visit"];
const READS: [&str; 5] = ["page", "value", "plain", "query", "find"];
const AUDITS: u64 = 10;

/// How a request is made.
#[derive(Clone, Copy, Debug)]
enum Way {
    /// Over a socket, which the client resets after this long if there is a time.
    Socket(Option<Duration>),
    /// In this task, where its future is dropped when it has waited so many times.
    DroppedAt(usize),
}

struct Run<'a> {
    bank: Bank,
    witness: Bank,
    address: SocketAddr,
    proxy: Option<&'a Proxy>,
    journal: RefCell<Journal>,
    next_number: Cell<i64>,
    tally: RefCell<BTreeMap<String, u64>>,
}

async fn dropped_at<T>(mut waits: usize, work: impl Future<Output = T>) -> Option<T> {
    let mut work = Box::pin(work);
    std::future::poll_fn(move |task| match work.as_mut().poll(task) {
        Poll::Ready(output) => Poll::Ready(Some(output)),
        Poll::Pending if waits == 0 => Poll::Ready(None),
        Poll::Pending => {
            waits -= 1;
            Poll::Pending
        }
    })
    .await
}

async fn over_a_socket(
    address: SocketAddr,
    action: &str,
    reset_after: Option<Duration>,
) -> Option<(u16, String)> {
    let mut socket = tokio::net::TcpStream::connect(address).await.unwrap();
    socket.set_zero_linger().unwrap();
    let request =
        format!("GET /bank/{action} HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n");
    socket.write_all(request.as_bytes()).await.unwrap();
    let mut answer = String::new();
    let read = tokio::time::timeout(
        reset_after.unwrap_or(Duration::MAX),
        socket.read_to_string(&mut answer),
    );
    read.await.ok()?.unwrap();
    let (head, body) = answer.split_once("\r\n\r\n").unwrap();
    Some((head[9..12].parse().unwrap(), body.to_owned()))
}

impl Run<'_> {
    fn count(&self, what: &str) {
        *self.tally.borrow_mut().entry(what.to_owned()).or_default() += 1;
    }

    /// Makes one request, notes its answer, and tells whether there was one. An account has one client,
    /// which must find its own acknowledged writes in whatever it reads.
    async fn request(&self, action: &str, account: i64, way: Way) -> bool {
        let own_notes = self
            .journal
            .borrow()
            .notes
            .get(&account)
            .map_or((0, 0), |it| (it.len(), it[it.len() - 1]));
        let number = match action {
            "find" => own_notes.1,
            _ => self.next_number.replace(self.next_number.get() + 1),
        };
        let ask = format!("{action}?number={number}&account={account}");
        // A cached page has one address.
        let ask = if action == "page" {
            format!("page?account={account}")
        } else {
            ask
        };
        let answer = match way {
            Way::Socket(reset_after) => over_a_socket(self.address, &ask, reset_after).await,
            Way::DroppedAt(waits) => dropped_at(waits, self.bank.get(&ask)).await,
        };
        let verdict = match &answer {
            Some((200, _)) => Verdict::Acknowledged,
            Some((409, _)) => Verdict::Refused,
            Some((404, _)) if number == 0 => Verdict::Refused,
            Some((503, _)) if self.proxy.is_some() => Verdict::Refused,
            Some((504, _)) if self.proxy.is_some() => Verdict::Unknown,
            Some(other) => panic!("{ask}: {other:?}"),
            None => Verdict::Dropped,
        };
        self.count(&match (verdict, way) {
            (Verdict::Dropped, Way::Socket(_)) => "Reset".to_owned(),
            _ => format!(
                "{verdict:?} {}",
                if WRITES.contains(&action) {
                    "write"
                } else {
                    "read"
                }
            ),
        });
        let mut journal = self.journal.borrow_mut();
        let visits = journal.visits.entry(account).or_default();
        match (action, &answer) {
            ("visit", _) => {
                visits.0 += i64::from(verdict == Verdict::Acknowledged);
                visits.1 += i64::from(verdict != Verdict::Refused);
            }
            ("regret", _) => drop(journal.writes.insert(number, Verdict::Refused)),
            ("note" | "transfer", _) => drop(journal.writes.insert(number, verdict)),
            ("find", Some((200, text))) => assert_eq!(*text, format!("{number} {account}")),
            (_, Some((200, text))) => {
                let seen: Vec<i64> = text.split(' ').map(|it| it.parse().unwrap()).collect();
                let has_notes = seen.get(2).is_none_or(|count| *count >= own_notes.0 as i64);
                let is_right =
                    seen[0] == account && (visits.0..=visits.1).contains(&seen[1]) && has_notes;
                assert!(
                    is_right,
                    "{ask} gave {text}, after {visits:?} visits and {} notes",
                    own_notes.0
                );
            }
            _ => {}
        }
        if action == "note" && verdict == Verdict::Acknowledged {
            journal.notes.entry(account).or_default().push(number);
        }
        answer.is_some()
    }

    async fn audit(&self) {
        let journal = self.journal.take();
        audit(&self.bank, &self.witness.db, &journal).await;
        self.journal.replace(journal);
    }

    /// Drops each kind of request at each of its waits in turn. The audit fills the caches again, so no
    /// later write can hide a missed invalidation.
    async fn drop_everywhere(&self) {
        for action in WRITES.into_iter().chain(READS) {
            for waits in 0.. {
                if READS.contains(&action) {
                    self.request("visit", 1, Way::DroppedAt(usize::MAX)).await;
                }
                let has_ended = self.request(action, 1, Way::DroppedAt(waits)).await;
                self.audit().await;
                if has_ended {
                    break;
                }
            }
        }
    }

    /// Loses the connection just before and just after each step that matters.
    async fn cut_everywhere(&self, proxy: &Proxy) {
        for text in [
            "BEGIN",
            "TRANSACTION",
            "SAVEPOINT",
            "COMMIT$",
            "ROLLBACK",
            "LOCK",
            "advisory",
        ] {
            for (fault, is_delivered) in [
                (Fault::Cut, true),
                (Fault::CutClient, true),
                (Fault::CutClient, false),
            ] {
                for action in ["note", "transfer"] {
                    proxy.set_trap(text, fault, is_delivered);
                    self.request(action, 1, Way::DroppedAt(usize::MAX)).await;
                    if !proxy.remove_trap() {
                        self.audit().await;
                    }
                }
            }
        }
    }

    fn strike(&self, proxy: &Proxy, random: &mut TestRng) {
        let roll = random.next_u32() % 4000;
        let fault = match roll {
            0..2 => Fault::Silence,
            2..22 => Fault::Cut,
            22..42 => Fault::CutClient,
            _ => return,
        };
        self.count(&format!("{fault:?}"));
        match random.next_u32() % 8 {
            0 => proxy.strike_all(fault),
            1..4 => proxy.set_trap("COMMIT$", fault, random.next_u32().is_multiple_of(2)),
            _ => proxy.strike_one(fault, random.next_u32() as usize),
        }
    }

    async fn at_random(&self, account: i64, operations: u64, random: &mut TestRng) {
        for _ in 0..operations {
            if let Some(proxy) = self.proxy {
                self.strike(proxy, random);
            }
            let actions = if random.next_u32() % 5 < 3 {
                &WRITES[..]
            } else {
                &READS
            };
            let action = actions[random.next_u32() as usize % actions.len()];
            let way = match random.next_u32() % 8 {
                0 => Way::Socket(Some(Duration::from_micros(u64::from(
                    random.next_u32() % 30_000,
                )))),
                1..3 => Way::DroppedAt(random.next_u32() as usize % 30),
                3..6 => Way::Socket(None),
                _ => Way::DroppedAt(usize::MAX),
            };
            self.request(action, account, way).await;
        }
    }
}

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |it| it.parse().unwrap())
}

/// `db` is the config of the application's connection, and `direct` a URL that no fault reaches.
fn run(db: yiron::Value, direct: &str, proxy: Option<&Proxy>) {
    rt::System::new().block_on(async {
        let witness = Bank::start(builder(json!({ "url": direct, "fast_paths": false }))).await;
        // Fewer connections than clients, so that they are passed on and counts are shared.
        let bank =
            Bank::start(builder(db).toml("components.db = { pool_size = 5, timeout = 30 }")).await;
        let site = Site::new(bank.client.app()).await.unwrap();
        let in_flight = Arc::new(());
        let counter = Arc::downgrade(&in_flight);
        let server = HttpServer::new(move || {
            let counter = counter.clone();
            App::new()
                .default_service(site.route())
                .wrap_fn(move |request, service| {
                    let counted = counter.upgrade();
                    service.call(request).inspect(move |_| drop(counted))
                })
        });
        let server = server
            .workers(2)
            .disable_signals()
            .bind("127.0.0.1:0")
            .unwrap();
        let run = Run {
            address: server.addrs()[0],
            bank,
            witness,
            proxy,
            journal: RefCell::default(),
            next_number: Cell::new(1),
            tally: RefCell::default(),
        };
        let server = server.run();
        let handle = server.handle();
        rt::spawn(server);

        // With the answers delayed, every round trip is a wait.
        proxy.inspect(|it| it.delay(Duration::from_millis(1)));
        run.drop_everywhere().await;
        if let Some(proxy) = proxy {
            proxy.delay(Duration::ZERO);
            run.cut_everywhere(proxy).await;
            run.journal.borrow_mut().has_double_faults = true;
        }
        run.tally.take();

        let seed = setting("YIRON_FAULT_SEED", 1);
        let each = setting("YIRON_FAULT_OPERATIONS", 1600).div_ceil(AUDITS * ACCOUNTS as u64);
        for round in 0..AUDITS {
            let client = async |account: i64| {
                let seed = [seed, round, account as u64, 0]
                    .map(u64::to_le_bytes)
                    .concat();
                run.at_random(
                    account,
                    each,
                    &mut TestRng::from_seed(RngAlgorithm::ChaCha, &seed),
                )
                .await;
            };
            join_all((1..=ACCOUNTS).map(client)).await;
            proxy.inspect(|it| _ = it.remove_trap());
            // The server may only now be starting a request whose client has gone.
            eventually("the server is idle", async || {
                Arc::strong_count(&in_flight) == 1
            })
            .await;
            tokio::time::sleep(Duration::from_millis(100)).await;
            run.audit().await;
        }
        let tally = run.tally.take();
        println!("{direct}: {tally:?}");
        assert!(tally["Acknowledged write"] > tally["Dropped write"] && tally["Reset"] > 0);
        handle.stop(false).await;
    });
}

#[test]
fn no_write_is_lost_on_sqlite() {
    let folder = tempfile::TempDir::new().unwrap();
    let url = format!("sqlite://{}/bank.db", folder.path().display());
    run(json!({ "url": url }), &url, None);
}

fn run_through_a_proxy(server: &Instance, port: u16, pooler: Option<&str>) {
    let proxy = Proxy::to(port);
    run(
        json!({ "url": server.url_at(proxy.port), "pooler": pooler }),
        &server.url(),
        Some(&proxy),
    );
}

#[test]
fn no_write_is_lost_on_postgresql() {
    let postgres = Instance::postgres("");
    run_through_a_proxy(&postgres, postgres.port, None);
}

#[test]
fn no_write_is_lost_on_mariadb() {
    let mariadb = Instance::mariadb("");
    run_through_a_proxy(&mariadb, mariadb.port, None);
}

#[test]
fn no_write_is_lost_behind_pgbouncer() {
    let postgres = Instance::postgres("");
    let pooler = postgres.pgbouncer("pool_mode = transaction\nmax_client_conn = 1000");
    run_through_a_proxy(&postgres, pooler.port, Some("transaction"));
}
