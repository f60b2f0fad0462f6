//! SQL written by hand.

use proptest::prelude::*;
use yiron::orm::query::Sql;
use yiron::orm::sea_orm::DbBackend;

use super::garage::*;
use crate::seeded::check;

#[tokio::test]
async fn values_are_bound_by_name() {
    let (_client, db) = start(builder()).await;
    let name = "Rob'); DROP TABLE car; -- :x ?";
    for name in [name, "Van", "Dart"] {
        car(&db, name, 1).await;
    }
    let update =
        Sql::new("UPDATE car SET miles = :step + :step, kind = ':kind' WHERE name IN (:names)");
    assert_eq!(
        update
            .bind("step", 4)
            .bind_list("names", [name, "Van"])
            .execute(&db)
            .await
            .unwrap(),
        2
    );
    let select =
        Sql::new("SELECT * FROM car WHERE miles = :miles /* :no */ ORDER BY id").bind("miles", 8);
    let cars: Vec<Car> = select.records(&db).await.unwrap();
    assert_eq!(
        (names(&cars), cars[0].kind.as_str()),
        (format!("{name},Van"), ":kind")
    );
    let none =
        Sql::new("SELECT MAX(miles) FROM car WHERE name IN (:names)").bind_list("names", [""; 0]);
    assert_eq!(none.scalar::<i32>(&db).await.unwrap(), None);

    let unbound = Sql::new("DELETE FROM car WHERE id = :id")
        .execute(&db)
        .await
        .unwrap_err();
    assert!(unbound.to_string().contains("`:id`"));
    let unused = Sql::new("DELETE FROM car")
        .bind("id", 1)
        .execute(&db)
        .await
        .unwrap_err();
    assert!(unused.to_string().contains("`:id`"));
}

const BACKENDS: [DbBackend; 3] = [DbBackend::Sqlite, DbBackend::Postgres, DbBackend::MySql];

#[test]
fn a_parameter_is_found_after_any_quoted_text_and_never_inside_it() {
    check(r#"[a:$?'"`\\é/*\n -]{0,20}"#, async |text| {
        for backend in BACKENDS {
            let mut quoted = text.replace('\'', "''");
            if backend == DbBackend::MySql {
                quoted = quoted.replace('\\', "\\\\");
            }
            let statement = Sql::new(format!("SELECT '{quoted}'::text, :a"))
                .bind("a", 1)
                .statement(backend);
            let mark = if backend == DbBackend::Postgres {
                "$1"
            } else {
                "?"
            };
            assert_eq!(
                statement.unwrap().sql,
                format!("SELECT '{quoted}'::text, {mark}")
            );
        }
    });
}

#[test]
fn any_text_is_kept_whole_or_refused() {
    check(
        prop_oneof![any::<String>(), r#"[aE:$#'"`\\é/*\n-]{0,12}"#],
        async |text| {
            for backend in BACKENDS {
                match Sql::new(text.clone()).statement(backend) {
                    Ok(statement) => assert_eq!(statement.sql, text),
                    Err(error) => assert!(error.to_string().contains("no value is bound")),
                }
            }
        },
    );
}
