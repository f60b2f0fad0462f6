//! The generic actions of pages.

use tempfile::TempDir;
use yiron::crud::pages::{self as generic, CreateAction, ListAction};
use yiron::orm::query::Where;
use yiron::orm::sea_orm::{ColumnTrait, QueryFilter};
use yiron::prelude::*;

use super::database::Running;
use super::zoo::{self, Animal, Keeper, animal};
use crate::web::{answer, builder, folder};

#[form]
struct LegSearch {
    at_least: Option<i16>,
}

impl Form for LegSearch {
    fn rules() -> Rules<Self> {
        rules![at_least => integer()]
    }
}

impl generic::Search for LegSearch {
    type Record = Animal;

    fn apply(&self, query: Query<Animal>) -> Query<Animal> {
        query.filter_where(Where::ge(animal::Column::Legs, self.at_least))
    }
}

mod pages {
    use super::*;

    #[derive(Component)]
    struct AnimalController;

    impl Resource for AnimalController {
        type Record = Animal;

        async fn scope(&self, _: &Context, query: Query<Animal>) -> Result<Query<Animal>> {
            Ok(query.filter(animal::Column::IsHidden.eq(false)))
        }

        async fn check_access(
            &self,
            _: &Context,
            action: &str,
            animal: Option<&Animal>,
        ) -> Result<()> {
            match (action, animal) {
                ("update" | "delete", Some(animal)) if animal.name == "ant" => {
                    Err(Error::forbidden("Not the ant."))
                }
                _ => Ok(()),
            }
        }

        async fn new_record(&self, _: &Context) -> Result<Animal> {
            let mut animal = Animal::new();
            animal.keeper_id = 2;
            Ok(animal)
        }
    }

    #[controller(layout = false)]
    impl AnimalController {
        fn actions() -> Actions {
            let heavy = ListAction::<Self>::new()
                .search::<LegSearch>()
                .scope(|query| query.filter(animal::Column::KeeperId.eq(1)));
            generic::actions::<Self>()
                .with(
                    "index",
                    ListAction::<Self>::new().filter([Animal::NAME, Animal::LEGS]),
                )
                .with("anns", heavy)
        }
    }

    #[derive(Component)]
    struct KeeperController;

    impl Resource for KeeperController {
        type Record = Keeper;
    }

    #[controller(layout = false)]
    impl KeeperController {
        fn actions() -> Actions {
            let create = CreateAction::<Self>::new()
                .view("/animal/form")
                .scenario("payroll")
                .return_to("index");
            generic::actions::<Self>()
                .with("create", create)
                .without("view")
                .without("update")
        }

        #[action]
        async fn index(&self) -> &'static str {
            "my own"
        }
    }
}

fn site(config: &str) -> (AppBuilder, TempDir) {
    let files = folder(&[
        (
            "views/animal/index.html",
            "{% for it in data.items %}{{ it.name }} {% endfor %}{{ filter.errors | length }}",
        ),
        (
            "views/animal/view.html",
            "{{ model.name }} has {{ model.legs }}",
        ),
        (
            "views/animal/form.html",
            "{{ model.name }}|{% for name, _ in model.errors %}{{ name }}{% endfor %}",
        ),
    ]);
    (
        builder(module_path!(), config).base_path(files.path()),
        files,
    )
}

async fn start(config: &str) -> (Running, Db, TempDir) {
    let (builder, files) = site(config);
    let (client, db) = zoo::start(builder).await;
    (client, db, files)
}

#[tokio::test]
async fn a_list_is_scoped_filtered_sorted_and_paged() {
    let (client, _, _files) = start("").await;
    for (url, expected) in [
        ("/animal", "emu ox ant 0"),
        ("/animal?sort=-legs&per-page=2", "ant ox 0"),
        (
            "/animal?AnimalSearch[legs]=%3E2&AnimalSearch[name]=N",
            "ant 0",
        ),
        ("/animal?AnimalSearch[legs]=many", "0"),
        (
            "/animal?AnimalSearch[keeper_id]=2&AnimalSearch[name][]=x",
            "emu ox ant 0",
        ),
        ("/animal/anns?LegSearch[at_least]=3", "ox 0"),
        ("/animal/anns?LegSearch[at_least]=x", "emu ox 1"),
        ("/animal/view?id=2", "ox has 4"),
        ("/animal/view?id=3", "404"),
        ("/animal/view?id=x", "404"),
        ("/animal/view?id=99999999999999999999", "404"),
        ("/animal/view", "400"),
    ] {
        assert_eq!(answer(client.get(url)).await, expected, "{url}");
    }
}

#[tokio::test]
async fn a_record_is_created_changed_and_deleted_and_bad_input_is_a_422() {
    let (client, _, _files) = start("").await;
    assert_eq!(answer(client.get("/animal/create")).await, "|");
    let refused = client
        .post("/animal/create")
        .form([("Animal[name]", "<cat>"), ("Animal[legs]", "four")])
        .await
        .unwrap();
    assert_eq!(
        (refused.status(), &*refused.text()),
        (422, "&lt;cat&gt;|legs")
    );
    assert_eq!(
        answer(
            client
                .post("/animal/create")
                .form([("Animal[name]", "cat"), ("Animal[legs]", "4")])
        )
        .await,
        "302 /animal/view?id=5"
    );
    assert_eq!(
        answer(
            client
                .post("/animal/update?id=5")
                .form([("Animal[legs]", "3")])
        )
        .await,
        "302 /animal/view?id=5"
    );
    assert_eq!(answer(client.get("/animal/view?id=5")).await, "cat has 3");
    assert_eq!(answer(client.get("/animal/delete?id=5")).await, "405");
    assert_eq!(
        answer(client.post("/animal/delete?id=5").without_csrf()).await,
        "400"
    );
    assert_eq!(
        answer(client.post("/animal/delete?id=5")).await,
        "302 /animal/index"
    );
    for (url, status) in [
        ("delete?id=5", "404"),
        ("delete?id=3", "404"),
        ("delete?id=4", "403"),
        ("update?id=4", "403"),
    ] {
        assert_eq!(
            answer(client.post(&format!("/animal/{url}"))).await,
            status,
            "{url}"
        );
    }
}

#[tokio::test]
async fn actions_are_replaced_and_removed_and_a_constraint_is_a_conflict() {
    let (client, db, _files) = start("").await;
    assert_eq!(
        [
            answer(client.get("/keeper")).await,
            answer(client.get("/keeper/view?id=1")).await
        ],
        ["my own", "404"]
    );
    let create = |name| {
        client
            .post("/keeper/create")
            .form([("Keeper[name]", name), ("Keeper[salary]", "7")])
    };
    assert_eq!(
        [answer(create("Cy")).await, answer(create("Cy")).await],
        ["302 /keeper/index", "409"]
    );
    assert_eq!(Keeper::find_one(&db, 3).await.unwrap().unwrap().salary, 7);
    assert_eq!(answer(client.post("/keeper/delete?id=1")).await, "409");
}

#[tokio::test]
async fn config_changes_what_code_has_set() {
    let config = "[controller_map.animal.actions]
        index = { pagination = { page_size = 2 }, sort = ['name'], default_order = '-legs' }
        update = { return_to_record = 'update' }
        delete = false";
    let (client, _, _files) = start(config).await;
    assert_eq!(
        [
            answer(client.get("/animal?sort=id")).await,
            answer(client.get("/animal?sort=name")).await
        ],
        ["ant ox 0", "ant emu 0"]
    );
    assert_eq!(
        answer(
            client
                .post("/animal/update?id=1")
                .form([("Animal[legs]", "1")])
        )
        .await,
        "302 /animal/update?id=1"
    );
    assert_eq!(answer(client.post("/animal/delete?id=1")).await, "404");
}

#[test]
fn mistakes_in_the_settings_show_at_boot() {
    let config = "components.db.url = 'sqlite::memory:'
        [controller_map.animal.actions]
        index = { filter = ['nmae'], sort = ['leg'], veiw = 'x' }
        anns = { filter = ['name'] }
        view = { view = 'veiw', permission = 'look' }
        create = { scenario = 'nope', return_to = 'indx' }
        updaet = false";
    let (builder, _files) = site(config);
    let report = builder.build().unwrap_err().to_string();
    let parts = [
        "9 mistakes",
        "`name`?",
        "`legs`?",
        "`view`?",
        "search model",
        "`animal/view.html`?",
        "auth_manager",
        "scenario `nope`",
        "`animal/index`?",
        "`update`?",
    ];
    crate::ui::assert_has(&report, &parts);
}
