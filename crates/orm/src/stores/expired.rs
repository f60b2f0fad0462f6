//! Clears a table of what has expired.

use yiron_core::__private::now_millis;
use yiron_core::Result;

use crate::Db;
use crate::query::Sql;

/// Deletes the rows whose `expire` has passed, and tells how many there were.
///
/// It finds them first and deletes by `id`. On MySQL, a DELETE that goes by the index of `expire` takes
/// its locks in the opposite order to an UPDATE of a live row, and one of the two fails as a deadlock.
pub(super) async fn remove(db: &Db, table: &str) -> Result<u64> {
    let (db, now, mut count) = (db.primary(), now_millis(), 0);
    loop {
        let find = Sql::new(format!(
            "SELECT id FROM {table} WHERE expire <= :now LIMIT 500"
        ))
        .bind("now", now);
        let ids = db
            .texts::<1>(find.statement(sea_orm::ConnectionTrait::get_database_backend(&db))?)
            .await?;
        if ids.is_empty() {
            return Ok(count);
        }
        let delete = Sql::new(format!(
            "DELETE FROM {table} WHERE id IN (:ids) AND expire + 0 <= :now"
        ));
        match delete
            .bind_list("ids", ids.into_iter().flatten())
            .bind("now", now)
            .execute(&db)
            .await?
        {
            // Another process is at it.
            0 => return Ok(count),
            deleted => count += deleted,
        }
    }
}
