//! Rebuilds a table of SQLite: creates a new one, copies the rows, drops the old one and renames.

use sea_orm::{ConnectionTrait, DbErr};

use super::sqlite::{Orphans, is_on, needs_keys_off, quoted, references, rows, texts};
use super::table_sql::TableSql;

const NEW_TABLE: &str = "yiron_rebuilt";

/// A table as it is going to be.
pub(super) struct Rebuild {
    /// As the database spells it.
    table: String,
    pub(super) definition: TableSql,
    /// The statements that create them.
    pub(super) indexes: Vec<String>,
    triggers: Vec<String>,
}

impl Rebuild {
    /// The table as it is.
    pub(super) async fn of(db: &impl ConnectionTrait, table: &str) -> Result<Self, DbErr> {
        let list = async |column: &str, kind: &str| {
            let sql = format!(
                "SELECT {column} FROM sqlite_master \
                 WHERE type = ? AND tbl_name = ? COLLATE NOCASE AND sql IS NOT NULL ORDER BY rowid"
            );
            texts(db, &sql, &[kind, table]).await
        };
        let missing = || DbErr::Migration(format!("there is no ordinary table `{table}`"));
        let definition = list("sql", "table").await?.pop();
        Ok(Self {
            table: list("name", "table").await?.pop().ok_or_else(missing)?,
            definition: definition
                .and_then(|sql| TableSql::parse(&sql))
                .ok_or_else(missing)?,
            indexes: list("sql", "index").await?,
            triggers: list("sql", "trigger").await?,
        })
    }

    /// Where a column stands among the items of the definition.
    pub(super) fn position(&self, column: &str) -> Result<usize, DbErr> {
        let missing = || DbErr::Migration(format!("`{}` has no column `{column}`", self.table));
        self.definition.position(column).ok_or_else(missing)
    }

    /// Makes the change, or nothing. `dropped` is the column that the new table lacks.
    pub(super) async fn run(
        &self,
        db: &impl ConnectionTrait,
        dropped: Option<&str>,
    ) -> Result<(), DbErr> {
        let had_keys_on = is_on(db, "foreign_keys").await?;
        // Inside a transaction this does nothing.
        db.execute_unprepared("PRAGMA foreign_keys = OFF").await?;
        let table = self.table.to_ascii_lowercase();
        if is_on(db, "foreign_keys").await? && references(db).await?.iter().any(|it| it.1 == table)
        {
            return Err(needs_keys_off());
        }
        db.execute_unprepared("SAVEPOINT yiron_rebuild").await?;
        let result = self.replace_table(db, dropped).await;
        if result.is_err() {
            db.execute_unprepared("ROLLBACK TO yiron_rebuild").await?;
        }
        let restore = format!(
            "RELEASE yiron_rebuild; PRAGMA legacy_alter_table = OFF; PRAGMA foreign_keys = {had_keys_on}"
        );
        db.execute_unprepared(&restore).await?;
        result
    }

    async fn replace_table(
        &self,
        db: &impl ConnectionTrait,
        dropped: Option<&str>,
    ) -> Result<(), DbErr> {
        let table = quoted(&self.table);
        let orphans = Orphans::count(db).await?;
        if let Some(column) = dropped {
            self.check_unused(db, column).await?;
        }
        db.execute_unprepared(&self.definition.create(NEW_TABLE))
            .await?;
        let columns = self.stored_columns(db).await?.join(", ");
        // A conflict clause of the table's own could skip or replace rows.
        let copy =
            format!("INSERT OR ABORT INTO {NEW_TABLE} ({columns}) SELECT {columns} FROM {table}");
        db.execute_unprepared(&copy).await?;
        if !rows(
            db,
            "SELECT 1 FROM sqlite_master WHERE name = 'sqlite_sequence'",
            &[],
        )
        .await?
        .is_empty()
        {
            // The ids of deleted rows must not come back.
            rows(
                db,
                "DELETE FROM sqlite_sequence WHERE name = ?",
                &[NEW_TABLE],
            )
            .await?;
            rows(
                db,
                "UPDATE sqlite_sequence SET name = ? WHERE name = ?",
                &[NEW_TABLE, &self.table],
            )
            .await?;
        }
        // The legacy way renames without looking at the views and triggers that miss the table just now.
        let swap = format!(
            "DROP TABLE {table}; PRAGMA legacy_alter_table = ON; ALTER TABLE {NEW_TABLE} RENAME TO {table}"
        );
        db.execute_unprepared(&swap).await?;
        for sql in self.indexes.iter().chain(&self.triggers) {
            db.execute_unprepared(sql).await?;
        }
        orphans.check_no_more(db).await
    }

    /// The columns to copy. The hidden rowid is among them, since a full-text index may refer to it.
    async fn stored_columns(&self, db: &impl ConnectionTrait) -> Result<Vec<String>, DbErr> {
        let mut columns = texts(
            db,
            "SELECT name FROM pragma_table_xinfo(?) WHERE hidden = 0",
            &[NEW_TABLE],
        )
        .await?;
        let key_types = texts(
            db,
            "SELECT upper(type) FROM pragma_table_info(?) WHERE pk > 0",
            &[NEW_TABLE],
        )
        .await?;
        if self.definition.has_rowid()
            && key_types != ["INTEGER"]
            && self.definition.position("_rowid_").is_none()
        {
            columns.push("_rowid_".to_owned());
        }
        Ok(columns.iter().map(|name| quoted(name)).collect())
    }

    /// Fails if a view or trigger uses the column. SQLite finds those when it renames a column, so
    /// this renames it for a moment and looks where the new name turns up.
    async fn check_unused(&self, db: &impl ConnectionTrait, column: &str) -> Result<(), DbErr> {
        let rename = format!(
            "SAVEPOINT yiron_look; ALTER TABLE {} RENAME COLUMN {} TO yiron_dropped",
            quoted(&self.table),
            quoted(column)
        );
        db.execute_unprepared(&rename).await?;
        let sql = "SELECT type || ' `' || name || '`' FROM sqlite_master \
                   WHERE type IN ('view', 'trigger') AND instr(sql, 'yiron_dropped')";
        let users = texts(db, sql, &[]).await?;
        db.execute_unprepared("ROLLBACK TO yiron_look; RELEASE yiron_look")
            .await?;
        match users.first() {
            Some(user) => Err(DbErr::Migration(format!(
                "the {user} uses the column `{column}`; drop it first"
            ))),
            None => Ok(()),
        }
    }
}
