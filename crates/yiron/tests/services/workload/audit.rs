//! Compares what the application has answered with what the database holds.

use std::collections::{BTreeMap, BTreeSet};

use yiron::orm::query::Sql;
use yiron::orm::sea_orm::{ConnectionTrait, DbBackend};
use yiron::prelude::*;

use crate::bank::*;
use crate::eventually;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Verdict {
    Acknowledged,
    Refused,
    /// The request was dropped before its answer.
    Dropped,
    /// The application has said that it does not know.
    Unknown,
}

/// What the clients have been told.
#[derive(Default)]
pub struct Journal {
    /// The writes that add an entry, by their number.
    pub writes: BTreeMap<i64, Verdict>,
    /// For each account, the least and the most visits that it may have.
    pub visits: BTreeMap<i64, (i64, i64)>,
    /// For each account, the numbers of its acknowledged notes.
    pub notes: BTreeMap<i64, Vec<i64>>,
    /// Whether a request has been dropped while connections failed. Nobody was then told that its
    /// outcome is unknown.
    pub has_double_faults: bool,
}

/// Checks every promise. `witness` is a connection that has had no faults, and no request is running.
pub async fn audit(bank: &Bank, witness: &Db, journal: &Journal) {
    bank.settle().await;
    assert_no_transaction_is_open(witness).await;
    let entries = Entry::find().all(witness).await.unwrap();
    let stored: BTreeSet<i64> = entries.iter().map(|it| it.number).collect();
    assert_eq!(stored.len(), entries.len(), "an operation was stored twice");
    assert!(
        stored
            .iter()
            .all(|number| journal.writes.contains_key(number)),
        "a savepoint was not undone"
    );
    let announced = bank.announced.lock().unwrap().clone();
    assert!(
        announced.is_subset(&stored),
        "`AfterCommit` came without a commit"
    );
    for (number, verdict) in &journal.writes {
        let state = (stored.contains(number), announced.contains(number));
        let is_right = match verdict {
            Verdict::Acknowledged => state == (true, true),
            Verdict::Refused => !state.0,
            Verdict::Dropped => state.0 == state.1 || journal.has_double_faults,
            Verdict::Unknown => !state.1,
        };
        assert!(
            is_right,
            "{number} was {verdict:?}, and (stored, announced) is {state:?}"
        );
    }

    let notes = Note::find().all(witness).await.unwrap();
    let of_notes = entries
        .iter()
        .filter(|it| it.payer == 0)
        .map(|it| it.number);
    assert_eq!(
        BTreeSet::from_iter(notes.iter().map(|it| it.number)),
        of_notes.collect()
    );
    let slugs: Vec<yiron::Value> = Sql::new("SELECT model_value, slug FROM slug")
        .rows(witness)
        .await
        .unwrap();
    let slugs: BTreeSet<_> = slugs.iter().map(ToString::to_string).collect();
    let expected = notes
        .iter()
        .map(|it| json!({ "model_value": it.id.to_string(), "slug": it.slug }).to_string());
    assert_eq!(slugs, expected.collect());

    for account in Account::find().all(witness).await.unwrap() {
        let id = account.id;
        let change = |entry: &Entry| i64::from(entry.payee == id) - i64::from(entry.payer == id);
        assert_eq!(
            account.balance,
            entries.iter().map(change).sum::<i64>(),
            "half a transfer"
        );
        let (least, most) = journal.visits.get(&id).copied().unwrap_or_default();
        assert!(
            (least..=most).contains(&account.visits),
            "{least} {most} {account:?}"
        );
        let truth = summary(witness, id).await.unwrap();
        for action in ["page", "value", "query"] {
            let ask = format!("{action}?account={id}");
            // A connection that was struck while it was idle may fail one request.
            eventually("pages answer", async || bank.get(&ask).await.0 == 200).await;
            let text = bank.get(&ask).await.1 + " ";
            assert!(
                format!("{truth} ").starts_with(&text),
                "{action} is stale: {text} for {truth}"
            );
        }
    }
}

async fn assert_no_transaction_is_open(witness: &Db) {
    let open = match witness.get_database_backend() {
        DbBackend::Postgres => {
            "SELECT COUNT(*) FROM pg_stat_activity WHERE state LIKE 'idle in transaction%'"
        }
        DbBackend::MySql => "SELECT COUNT(*) FROM information_schema.INNODB_TRX",
        // It would have to wait for another writer.
        _ => return witness.begin().await.unwrap().commit().await.unwrap(),
    };
    eventually("no transaction is open", async || {
        let is_clear = number(witness, open).await == 0;
        if !is_clear {
            // MariaDB renews its list only when nobody has read it for a tenth of a second.
            tokio::time::sleep(std::time::Duration::from_millis(150)).await;
        }
        is_clear
    })
    .await;
}
