//! Records with every kind of relation: drivers, their cars, and the extras that a car has.

use yiron::prelude::*;

pub use super::database::{queries, saved, start};
pub use car::{Car, SportsCar};
pub use car_extra::CarExtra;
pub use driver::Driver;
pub use extra::Extra;
pub use licence::Licence;

pub mod driver {
    use yiron::orm::prelude::*;

    #[record(Driver)]
    #[sea_orm::model]
    #[derive(Clone, Debug, PartialEq, Serialize, DeriveEntityModel, Validate)]
    #[sea_orm(table_name = "driver")]
    pub struct Model {
        #[sea_orm(primary_key)]
        pub id: i64,
        #[sea_orm(column_name = "full_name")]
        #[validate(length(max = 20))]
        pub name: String,
        pub email: Option<String>,
        pub password_hash: String,
        #[attribute(secret)]
        pub pin: Option<i32>,
        pub mentor_id: Option<i64>,
        #[sea_orm(ignore)]
        pub password: String,
        #[sea_orm(has_many, relation_enum = "Cars", via_rel = "Owner")]
        pub cars: HasMany<super::car::Entity>,
        #[sea_orm(has_one)]
        pub licence: HasOne<super::licence::Entity>,
        #[sea_orm(
            self_ref,
            relation_enum = "Mentor",
            relation_reverse = "Pupils",
            from = "mentor_id",
            to = "id"
        )]
        pub mentor: BelongsTo<Option<Entity>>,
        #[sea_orm(self_ref, relation_enum = "Pupils", relation_reverse = "Mentor")]
        pub pupils: HasMany<Entity>,
    }

    impl ActiveModelBehavior for ActiveModel {}

    impl ActiveRecord for Driver {
        fn rules() -> Rules<Self> {
            rules![
                name => required(),
                email => unique(),
                password => string().min(4),
                mentor_id => exist(Column::Id),
            ]
        }

        fn extra_fields() -> Fields<Self> {
            fields![cars(), initial => |driver| driver.name.chars().next()]
        }

        fn behaviors() -> Behaviors {
            behaviors![on(Self::hash_password)]
        }
    }

    impl Driver {
        async fn hash_password(event: &mut Event<BeforeSave<Self>>) {
            if !event.record.password.is_empty() {
                event.record.password_hash = event.record.password.chars().rev().collect();
            }
        }
    }
}

pub mod licence {
    use yiron::orm::prelude::*;

    #[record(Licence)]
    #[sea_orm::model]
    #[derive(Clone, Debug, PartialEq, Serialize, DeriveEntityModel)]
    #[sea_orm(table_name = "licence")]
    pub struct Model {
        #[sea_orm(primary_key)]
        pub id: i64,
        #[sea_orm(unique)]
        pub driver_id: i64,
        pub points: i32,
        pub version: i32,
        pub created_at: i64,
        pub updated_at: Option<DateTimeUtc>,
        pub created_by: Option<i64>,
        pub updated_by: Option<String>,
        #[sea_orm(belongs_to, from = "driver_id", to = "id")]
        pub driver: BelongsTo<super::driver::Entity>,
    }

    impl ActiveModelBehavior for ActiveModel {}

    impl ActiveRecord for Licence {
        fn rules() -> Rules<Self> {
            rules![[points, version] => integer()]
        }

        fn optimistic_lock() -> Option<Column> {
            Some(Column::Version)
        }

        fn behaviors() -> Behaviors {
            behaviors![
                TimestampBehavior::new(Column::CreatedAt, Column::UpdatedAt),
                BlameableBehavior::new(Column::CreatedBy, Column::UpdatedBy),
            ]
        }
    }
}

pub mod car {
    use yiron::orm::prelude::*;

    #[record(Car)]
    #[sea_orm::model]
    #[derive(Clone, Debug, PartialEq, Serialize, DeriveEntityModel)]
    #[sea_orm(table_name = "car")]
    pub struct Model {
        #[sea_orm(primary_key)]
        pub id: i64,
        pub name: String,
        #[attribute(default = "plain")]
        pub kind: String,
        pub miles: i32,
        pub built_on: Option<Date>,
        pub is_scrapped: bool,
        pub owner_id: Option<i64>,
        pub maker_id: Option<i64>,
        #[sea_orm(belongs_to, relation_enum = "Owner", from = "owner_id", to = "id")]
        pub owner: BelongsTo<Option<super::driver::Entity>>,
        #[sea_orm(belongs_to, relation_enum = "Maker", from = "maker_id", to = "id")]
        pub maker: BelongsTo<Option<super::driver::Entity>>,
        #[sea_orm(has_many, via = "car_extra")]
        pub extras: HasMany<super::extra::Entity>,
    }

    impl ActiveModelBehavior for ActiveModel {}

    impl ActiveRecord for Car {
        fn rules() -> Rules<Self> {
            rules![
                name => required().when(|car: &Self| !car.is_scrapped),
                name => unique().among(Column::OwnerId),
                [miles, built_on] => safe(),
            ]
        }

        fn default_scope(query: Query<Self>) -> Query<Self> {
            query.filter(Column::IsScrapped.eq(false))
        }

        fn behaviors() -> Behaviors {
            behaviors![AttributeBehavior::new(Column::Name, |car: &Self| car
                .name
                .trim()
                .to_owned())]
        }
    }

    impl Car {
        pub fn worn(query: Query<Self>) -> Query<Self> {
            query.filter(Column::Miles.gte(100))
        }
    }

    #[record(extends = Car, kind = "sports")]
    pub struct SportsCar;

    impl ActiveRecord for SportsCar {
        fn rules() -> Rules<Self> {
            rules![miles => integer().max(500)]
        }
    }
}

pub mod extra {
    use yiron::orm::prelude::*;

    #[record(Extra)]
    #[sea_orm::model]
    #[derive(Clone, Debug, PartialEq, Serialize, DeriveEntityModel)]
    #[sea_orm(table_name = "extra")]
    pub struct Model {
        #[sea_orm(primary_key)]
        pub id: i32,
        pub name: String,
        #[sea_orm(has_many, via = "car_extra")]
        pub cars: HasMany<super::car::Entity>,
    }

    #[yiron::async_trait]
    impl ActiveModelBehavior for ActiveModel {
        async fn before_save<C: ConnectionTrait>(mut self, _: &C, _: bool) -> Result<Self, DbErr> {
            self.name = sea_orm::Set(self.name.as_ref().to_lowercase());
            Ok(self)
        }
    }

    impl ActiveRecord for Extra {}
}

pub mod car_extra {
    use yiron::orm::prelude::*;

    #[record(CarExtra)]
    #[sea_orm::model]
    #[derive(Clone, Debug, PartialEq, Serialize, DeriveEntityModel)]
    #[sea_orm(table_name = "car_extra")]
    pub struct Model {
        #[sea_orm(primary_key, auto_increment = false)]
        pub car_id: i64,
        #[sea_orm(primary_key, auto_increment = false)]
        pub extra_id: i32,
        pub price: Option<i32>,
        #[sea_orm(belongs_to, from = "car_id", to = "id")]
        pub car: BelongsTo<super::car::Entity>,
        #[sea_orm(belongs_to, from = "extra_id", to = "id")]
        pub extra: BelongsTo<super::extra::Entity>,
    }

    impl ActiveModelBehavior for ActiveModel {}

    impl ActiveRecord for CarExtra {}
}

crate::data::tables!(Schema: driver, licence, car, extra, car_extra);

pub fn builder() -> AppBuilder {
    yiron::builder().migrations(Schema)
}

pub async fn driver(db: &Db, name: &str) -> Driver {
    saved(db, |it: &mut Driver| it.name = name.into()).await
}

pub async fn car(db: &Db, name: &str, miles: i32) -> Car {
    saved(db, |it: &mut Car| {
        (it.name, it.miles) = (name.into(), miles)
    })
    .await
}

pub async fn extra(db: &Db, name: &str) -> Extra {
    saved(db, |it: &mut Extra| it.name = name.into()).await
}

/// The names of some records, with commas between.
pub fn names<R: ActiveRecord>(records: &[R]) -> String {
    records
        .iter()
        .map(|it| it.attribute("name").unwrap())
        .collect::<Vec<_>>()
        .join(",")
}

/// The names of the records that a query finds, by key unless it has an order.
pub async fn found<R: ActiveRecord>(db: &Db, query: yiron::orm::query::Query<R>) -> String {
    names(&query.provider(db).page(&json!({})).await.unwrap().items)
}
