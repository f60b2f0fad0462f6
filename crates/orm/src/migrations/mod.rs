//! Migrations: SeaORM's, applied with a history that several crates can share.

mod apply;
mod columns;
mod create;
mod history;
mod rebuild;
mod runner;
mod sqlite;
mod table_sql;

pub use columns::ChangeColumns;
pub use create::CreatedMigration;
pub use history::AppliedMigration;
pub use runner::{MigrationRunner, WithMigrations};

/// What a file of migrations uses: SeaORM's migration prelude and its column helpers.
pub mod prelude {
    pub use super::ChangeColumns;
    pub use async_trait::async_trait;
    pub use sea_orm_migration;
    pub use sea_orm_migration::prelude::{
        ConnectionTrait, DbErr, DeriveMigrationName, MigrationName, MigrationTrait, MigratorTrait,
        SchemaManager, sea_orm,
    };
    pub use sea_orm_migration::schema::*;
    pub use sea_orm_migration::sea_query::{
        self, ColumnDef, Expr, ForeignKey, ForeignKeyAction, Index, Table,
    };
}
