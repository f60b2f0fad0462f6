//! Accounts, the entries that explain their balances, and notes with slugs.

use yiron::orm::migrations::prelude::*;

pub mod account {
    use yiron::orm::prelude::*;

    #[record(Account)]
    #[sea_orm::model]
    #[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
    #[sea_orm(table_name = "account")]
    pub struct Model {
        #[sea_orm(primary_key)]
        pub id: i64,
        pub balance: i64,
        pub visits: i64,
    }

    impl ActiveModelBehavior for ActiveModel {}
    impl ActiveRecord for Account {}
}

pub mod entry {
    use yiron::orm::prelude::*;

    #[record(Entry)]
    #[sea_orm::model]
    #[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
    #[sea_orm(table_name = "entry")]
    pub struct Model {
        #[sea_orm(primary_key)]
        pub id: i64,
        /// The number of the operation that has made it.
        pub number: i64,
        /// 1 has gone from this account to the other. A note's entry has 0 for both.
        pub payer: i64,
        pub payee: i64,
    }

    impl ActiveModelBehavior for ActiveModel {}
    impl ActiveRecord for Entry {}

    impl Entry {
        pub async fn add(db: &Db, number: i64, payer: i64, payee: i64) -> Result<()> {
            let mut entry = Self::new();
            entry.number = number;
            entry.payer = payer;
            entry.payee = payee;
            entry.save(db).await.map(|is_saved| assert!(is_saved))
        }
    }
}

pub mod note {
    use yiron::orm::prelude::*;

    #[record(Note)]
    #[sea_orm::model]
    #[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
    #[sea_orm(table_name = "note")]
    pub struct Model {
        #[sea_orm(primary_key)]
        pub id: i64,
        #[sea_orm(unique)]
        pub number: i64,
        pub title: String,
        pub slug: String,
        pub account_id: i64,
        #[sea_orm(belongs_to, from = "account_id", to = "id")]
        pub account: BelongsTo<super::account::Entity>,
    }

    impl ActiveModelBehavior for ActiveModel {}

    impl ActiveRecord for Note {
        fn behaviors() -> Behaviors {
            behaviors![
                SluggableBehavior::new([Column::Title]).store(SlugTable::top_level()),
                on(Self::add_entry),
            ]
        }
    }

    impl Note {
        async fn add_entry(event: &mut Event<AfterSave<Self>>) -> Result<()> {
            super::entry::Entry::add(&event.db, event.record.number, 0, 0).await
        }

        /// Four numbers in a row have the same title, and so compete for a slug.
        pub async fn add(db: &Db, number: i64, account: i64) -> Result<Self> {
            let mut note = Self::new();
            note.number = number;
            note.title = format!("Note {} of many", number / 4);
            note.account_id = account;
            assert!(note.save(db).await?);
            Ok(note)
        }
    }
}

pub const ACCOUNTS: i64 = 8;

pub struct Tables;

impl MigrationName for Tables {
    fn name(&self) -> &str {
        "bank"
    }
}

#[async_trait]
impl MigrationTrait for Tables {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        let schema = sea_orm::Schema::new(manager.get_database_backend());
        manager
            .create_table(schema.create_table_from_entity(account::Entity))
            .await?;
        manager
            .create_table(schema.create_table_from_entity(entry::Entity))
            .await?;
        manager
            .create_table(schema.create_table_from_entity(note::Entity))
            .await?;
        for _ in 0..ACCOUNTS {
            let insert = "INSERT INTO account (balance, visits) VALUES (0, 0)";
            manager.get_connection().execute_unprepared(insert).await?;
        }
        Ok(())
    }
}

impl MigratorTrait for Tables {
    fn migrations() -> Vec<Box<dyn MigrationTrait>> {
        vec![Box::new(Self)]
    }
}
