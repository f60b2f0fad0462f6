//! REST controllers, and the document that describes them.

use yiron::Value;
use yiron::crud::rest::{self, IndexAction};
use yiron::prelude::*;
use yiron::test::Client;

use super::database::{Running, queries};
use super::zoo::{self, Animal, Keeper, Shift};
use crate::web::answer;

macro_rules! controller {
    ($name:ident, $record:ident, $actions:expr) => {
        #[derive(Component)]
        struct $name;

        impl Resource for $name {
            type Record = $record;
        }

        #[controller]
        impl $name {
            fn actions() -> Actions {
                $actions
            }
        }
    };
}

controller!(
    ZooKeepers,
    Keeper,
    rest::actions::<Self>().with("index", IndexAction::<Self>::new().filter([Keeper::NAME]))
);
controller!(ZooAnimals, Animal, rest::actions::<Self>());
controller!(ZooShifts, Shift, rest::actions::<Self>());

#[derive(Component)]
struct NewZooAnimals;

impl Resource for NewZooAnimals {
    type Record = Animal;
}

#[controller]
impl NewZooAnimals {
    fn actions() -> Actions {
        rest::actions::<Self>().without("create")
    }

    #[action]
    async fn delete(&self, id: i64) -> Value {
        json!({ "spared": id })
    }

    #[action]
    async fn count(&self, #[inject] db: Db) -> Result<u64> {
        Animal::find().count(&db).await
    }
}

const CONFIG: &str = r#"
    components.user = { identity_class = "AuthMember", enable_session = false }

    [modules.v1]
    controller_map = { keeper = "ZooKeepers", animal = "ZooAnimals", shift = "ZooShifts", openapi = "OpenApiController" }
    url_rules = [{ class = "RestUrlRule", controller = ["keeper", "animal", "shift"] }]

    [modules.v2]
    version = "2.0"
    as.auth = { class = "QueryParamAuth", token_param = "key", optional = ["animal/view"], except = ["openapi/*", "*/options"] }
    as.limit = { class = "RateLimiter", limit = 100, window = 60 }
    url_rules = [{ class = "RestUrlRule", controller = "animal", extra_patterns = { "GET count" = "count" } }]
    controller_map.animal = { class = "NewZooAnimals", actions.index = { collection_envelope = "items" } }
    controller_map.openapi = { class = "OpenApiController", title = "Zoo" }
"#;

async fn start() -> (Running, Db) {
    zoo::start(yiron::builder().toml(CONFIG)).await
}

async fn get(client: &Client, url: &str) -> Value {
    client.get(url).await.unwrap().json().unwrap()
}

#[tokio::test]
async fn nested_expand_takes_a_query_for_each_relation_and_keeps_to_the_scope() {
    let (client, db) = start().await;
    let url = "/v1/keepers?fields=name,animals.name&expand=animals.keeper";
    let (keepers, few) = queries(get(&client, url)).await;
    let ann = json!({ "id": 1, "name": "Ann" });
    assert_eq!(
        keepers[0],
        json!({ "name": "Ann", "animals": [{ "name": "emu", "keeper": ann }, { "name": "ox", "keeper": ann }] })
    );
    for number in 0..10 {
        zoo::keeper(&db, &number.to_string()).await;
    }
    assert_eq!((few, queries(get(&client, url)).await.1), (4, 4));
    assert!(
        !get(&client, "/v1/animals/1?expand=keeper.animals")
            .await
            .to_string()
            .contains("yeti")
    );
    assert_eq!(
        answer(client.get("/v1/animals?expand=keeper.animals.keeper.animals")).await,
        "400"
    );
}

#[tokio::test]
async fn what_is_hidden_cannot_be_shown_sorted_filtered_or_expanded() {
    let (client, db) = start().await;
    yiron::orm::query::Sql::new("UPDATE keeper SET salary = id, api_token = name")
        .execute(&db)
        .await
        .unwrap();
    let usual = json!([{ "id": 1, "name": "Ann" }, { "id": 2, "name": "Bo" }]);
    for query in [
        "sort=-salary",
        "sort=-api_token",
        "fields=id,name,salary,api_token",
        "expand=salary,api_token",
        "fields[]=x&expand[a]=b",
    ] {
        assert_eq!(
            get(&client, &format!("/v1/keepers?{query}")).await,
            usual,
            "{query}"
        );
    }
    assert_eq!(
        get(&client, "/v1/keepers?filter[name][like]=b").await,
        json!([usual[1]])
    );
    for url in [
        "/v1/keepers?filter[salary][gt]=1",
        "/v1/keepers?filter[or][0][api_token]=Bo",
        "/v1/keepers?filter=x",
        "/v1/animals?filter[name]=ox",
    ] {
        assert_eq!(
            (
                answer(client.get(url)).await,
                &get(&client, url).await[0]["field"]
            ),
            ("422".to_owned(), &json!("filter")),
            "{url}"
        );
    }
    assert_eq!(
        queries(get(&client, "/v1/animals/1?fields=id&expand=shifts")).await,
        (json!({ "id": 1 }), 1)
    );
}

#[tokio::test]
async fn a_token_in_the_query_is_in_no_link() {
    let (client, _) = start().await;
    for url in [
        "/v2/animals?key=right&per-page=1&own=1",
        "/v1/animals?access-token=right&per-page=1&own=1",
    ] {
        let response = client.get(url).await.unwrap();
        let all = format!("{} {}", response.header("link").unwrap(), response.text());
        assert!(
            all.contains("own=1&page=2") && !all.contains("right"),
            "{all}"
        );
    }
}

#[tokio::test]
async fn answers_and_errors_come_as_json_or_xml() {
    let (client, _) = start().await;
    let xml = async |url| {
        client
            .get(url)
            .header("accept", "application/xml")
            .await
            .unwrap()
            .text()
            .lines()
            .nth(1)
            .unwrap()
            .to_owned()
    };
    assert_eq!(
        xml("/v1/keepers?fields=name").await,
        "<response><item><name>Ann</name></item><item><name>Bo</name></item></response>"
    );
    for url in ["/v1/keepers/9", "/v1/keepers/first", "/v1/keepers/1/x"] {
        assert!(
            xml(url).await.ends_with("<status>404</status></response>"),
            "{url}"
        );
    }
    assert_eq!(
        answer(client.get("/v1/keepers").header("accept", "text/csv")).await,
        "406"
    );
    assert!(
        client
            .get("/v1/keepers-page")
            .await
            .unwrap()
            .text()
            .starts_with("<!DOCTYPE")
    );
}

#[tokio::test]
async fn a_body_that_cannot_be_used_is_refused() {
    let (client, _) = start().await;
    let errors: Value = client
        .post("/v1/animals")
        .json(&json!({}))
        .await
        .unwrap()
        .json()
        .unwrap();
    assert_eq!(
        errors,
        json!([{ "field": "name", "message": "Name is required." }, { "field": "keeper_id", "message": "Keeper Id is required." }])
    );
    for (kind, body, status) in [
        ("application/json", "[1]", 400),
        ("application/json", "{", 400),
        ("text/plain", "name=x", 415),
        ("application/json", r#"{"name":["x"],"legs":1e99}"#, 422),
        ("application/json", r#"{"name":"a\u0000"}"#, 422),
        ("application/json", r#"{"keeper_id":99}"#, 409),
    ] {
        let response = client
            .request(Method::PATCH, "/v1/animals/1")
            .body(kind, body)
            .await
            .unwrap();
        assert_eq!(
            (response.status(), response.header("content-type")),
            (status, Some("application/json; charset=UTF-8")),
            "{body}"
        );
    }
}

#[tokio::test]
async fn a_composite_key_is_an_id_with_commas() {
    let (client, _) = start().await;
    let created = client
        .post("/v1/shifts")
        .json(&json!({ "animal_id": 2, "day": 5 }))
        .await
        .unwrap();
    let url = created.header("location").unwrap();
    assert_eq!(get(&client, url).await, json!({ "animal_id": 2, "day": 5 }));
    assert_eq!(
        [
            answer(client.get("/v1/shifts/2")).await,
            answer(client.get("/v1/shifts/2,5,1")).await
        ],
        ["404", "404"]
    );
    assert_eq!(answer(client.request(Method::DELETE, url)).await, "204");
}

#[tokio::test]
async fn a_version_replaces_removes_and_adds_actions() {
    let (client, _) = start().await;
    assert_eq!(
        answer(client.request(Method::DELETE, "/v2/animals/1?key=right")).await,
        r#"{"spared":1}"#
    );
    assert_eq!(answer(client.get("/v2/animals/count?key=right")).await, "4");
    for url in ["/v2/animal/delete?id=1&key=right", "/v1/animal/delete?id=1"] {
        assert_eq!(answer(client.get(url)).await, "405");
    }
    let refused = client.post("/v2/animals").await.unwrap();
    assert_eq!(
        (refused.status(), refused.header("allow")),
        (405, Some("GET, HEAD, OPTIONS"))
    );
}

#[tokio::test]
async fn the_document_follows_the_rules_the_filters_and_the_records() {
    let (client, _) = start().await;
    let (v1, v2) = (
        get(&client, "/v1/openapi").await,
        get(&client, "/v2/openapi").await,
    );
    let keys = |value: &Value| Vec::from_iter(value.as_object().unwrap().keys().cloned());
    assert_eq!(
        v1["components"]["schemas"]["Keeper"]["properties"],
        json!({
            "id": { "type": "integer", "format": "int64" },
            "name": { "type": "string" },
            "animals": { "type": "array", "items": { "$ref": "#/components/schemas/Animal" } },
        })
    );
    assert_eq!(
        v1["paths"]["/v1/animals"]["post"]["requestBody"]["content"]["application/json"]["schema"],
        json!({
            "type": "object",
            "required": ["name", "keeper_id"],
            "properties": {
                "name": { "type": "string", "minLength": 1, "maxLength": 10 },
                "keeper_id": { "type": "integer", "format": "int64" },
                "legs": { "type": "integer", "format": "int32", "minimum": 0.0, "maximum": 8.0 },
                "note": { "type": ["string", "null"], "enum": ["shy", "loud"] },
            },
        })
    );
    assert_eq!(v2["info"], json!({ "title": "Zoo", "version": "2.0" }));
    assert_eq!(
        keys(&v2["paths"]),
        ["/v2/animals/count", "/v2/animals/{id}", "/v2/animals"]
    );
    let (one, list) = (
        &v2["paths"]["/v2/animals/{id}"],
        &v2["paths"]["/v2/animals"],
    );
    assert_eq!(
        (keys(one), keys(list)),
        (
            ["delete", "put", "patch", "get"].map(String::from).to_vec(),
            vec!["get".to_owned()]
        )
    );
    assert_eq!(
        [&one["get"]["security"], &one["put"]["security"]],
        [&json!([{ "key": [] }, {}]), &json!([{ "key": [] }])]
    );
    assert_eq!(
        keys(&list["get"]["responses"]),
        ["200", "422", "401", "429", "4XX"]
    );
    assert_eq!(
        list["get"]["responses"]["200"]["content"]["application/json"]["schema"]["required"][0],
        "items"
    );
}
