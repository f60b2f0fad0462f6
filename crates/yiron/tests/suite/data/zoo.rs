//! Records for the generic actions and the query cache.

use yiron::prelude::*;

pub use animal::Animal;
pub use keeper::Keeper;
pub use shift::Shift;

use super::database::{Running, saved};

pub mod keeper {
    use yiron::orm::prelude::*;

    #[record(Keeper)]
    #[sea_orm::model]
    #[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
    #[sea_orm(table_name = "keeper")]
    pub struct Model {
        #[sea_orm(primary_key)]
        pub id: i64,
        #[sea_orm(unique)]
        pub name: String,
        pub salary: i32,
        pub api_token: String,
        #[sea_orm(has_many)]
        pub animals: HasMany<super::animal::Entity>,
    }

    impl ActiveModelBehavior for ActiveModel {}

    impl ActiveRecord for Keeper {
        fn rules() -> Rules<Self> {
            rules![name => required(), salary => integer().on("payroll")]
        }

        fn fields() -> Fields<Self> {
            Fields::all().except([Self::SALARY])
        }

        fn extra_fields() -> Fields<Self> {
            fields![animals()]
        }
    }
}

pub mod animal {
    use yiron::orm::prelude::*;

    #[record(Animal)]
    #[sea_orm::model]
    #[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
    #[sea_orm(table_name = "animal")]
    pub struct Model {
        #[sea_orm(primary_key)]
        pub id: i64,
        pub keeper_id: i64,
        pub name: String,
        pub legs: i16,
        pub note: Option<String>,
        pub weight: Option<f64>,
        pub is_hidden: bool,
        #[sea_orm(belongs_to, from = "keeper_id", to = "id")]
        pub keeper: BelongsTo<super::keeper::Entity>,
        #[sea_orm(has_many)]
        pub shifts: HasMany<super::shift::Entity>,
    }

    impl ActiveModelBehavior for ActiveModel {}

    impl ActiveRecord for Animal {
        fn rules() -> Rules<Self> {
            rules![[name, keeper_id] => required(), name => string().max(10), legs => integer().min(0).max(8), note => one_of(["shy", "loud"])]
        }

        fn extra_fields() -> Fields<Self> {
            fields![keeper()]
        }

        fn expand_scope(query: Query<Self>) -> Query<Self> {
            query.filter(Column::IsHidden.eq(false))
        }
    }
}

pub mod shift {
    use yiron::orm::prelude::*;

    #[record(Shift)]
    #[sea_orm::model]
    #[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
    #[sea_orm(table_name = "shift")]
    pub struct Model {
        #[sea_orm(primary_key, auto_increment = false)]
        pub animal_id: i64,
        #[sea_orm(primary_key, auto_increment = false)]
        pub day: i32,
        #[sea_orm(belongs_to, from = "animal_id", to = "id")]
        pub animal: BelongsTo<super::animal::Entity>,
    }

    impl ActiveModelBehavior for ActiveModel {}

    impl ActiveRecord for Shift {
        fn rules() -> Rules<Self> {
            rules![[animal_id, day] => required()]
        }
    }
}

crate::data::tables!(ZooSchema: keeper, animal, shift);

pub async fn keeper(db: &Db, name: &str) -> Keeper {
    saved(db, |it: &mut Keeper| {
        (it.name, it.api_token) = (name.into(), "hush".into())
    })
    .await
}

/// Ann keeps the emu, the ox and the hidden yeti, and Bo the ant.
pub async fn start(builder: AppBuilder) -> (Running, Db) {
    let (client, db) = super::database::start(builder.migrations(ZooSchema)).await;
    let (ann, bo) = (keeper(&db, "Ann").await, keeper(&db, "Bo").await);
    for (keeper, name, legs) in [
        (&ann, "emu", 2),
        (&ann, "ox", 4),
        (&ann, "yeti", 2),
        (&bo, "ant", 6),
    ] {
        saved(&db, |it: &mut Animal| {
            (it.keeper_id, it.name, it.legs, it.is_hidden) =
                (keeper.id, name.into(), legs, name == "yeti")
        })
        .await;
    }
    (client, db)
}
