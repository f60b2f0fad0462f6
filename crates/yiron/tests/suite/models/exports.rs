//! What leaves a model: for a client, a view and a log.

use yiron::prelude::*;
use yiron::test::Client;

#[form]
struct Member {
    name: String,
    age: i32,
    email: String,
    password: String,
    api_token: String,
    #[attribute(secret)]
    salary: i32,
    #[attribute(secret = false)]
    bus_token: String,
}

impl Form for Member {
    fn rules() -> Rules<Self> {
        rules![[name, age, password, salary] => safe()]
    }

    fn fields() -> Fields<Self> {
        Fields::all().except([Self::EMAIL]).and(fields![greeting()])
    }

    fn extra_fields() -> Fields<Self> {
        fields![api_token, next_age => |member| member.age + 1]
    }
}

impl Member {
    fn greeting(&self) -> String {
        format!("Hi {}", self.name)
    }
}

#[test]
fn an_export_has_a_secret_only_where_it_is_listed() {
    let member = Member {
        name: "Ann".into(),
        api_token: "t".into(),
        password: "hunter2".into(),
        ..Member::new()
    };
    assert_eq!(
        json!(member),
        json!({ "name": "Ann", "age": 0, "bus_token": "", "greeting": "Hi Ann" })
    );
    assert_eq!(
        member
            .export(
                &["greeting", "password", "email"],
                &["next_age", "api_token", "salary"]
            )
            .unwrap(),
        json!({ "greeting": "Hi Ann", "api_token": "t", "next_age": 1 })
    );
    assert!(
        format!("{member:?}")
            .starts_with(r#"Member { name: "Ann", age: 0, email: "", password: <secret>,"#)
    );
}

mod pages {
    use super::*;

    #[derive(Component)]
    struct MemberController;

    #[controller(layout = false)]
    impl MemberController {
        #[action]
        async fn join(&self, cx: &Context) -> Result<Response> {
            let mut member = Member::new();
            if member.load(cx.post()) && member.validate(cx).await? {
                return Ok(Response::text("joined"));
            }
            cx.render("join", context! { member }).await
        }
    }
}

#[tokio::test]
async fn a_view_shows_what_was_typed_with_its_errors_and_no_secret() {
    let view = "{{ member.greeting }}|{{ member.age }}|{{ member.errors.age[0] }}|{{ member }}";
    let folder = crate::web::folder(&[("views/member/join.html", view)]);
    let client = Client::start(crate::web::builder(module_path!(), "").base_path(folder.path()))
        .await
        .unwrap();
    let fields = [
        ("Member[name]", "Ann"),
        ("Member[age]", "<old>"),
        ("Member[password]", "hunter2"),
        ("Member[salary]", "lots"),
    ];
    let page = client
        .post("/member/join")
        .form(fields)
        .await
        .unwrap()
        .text()
        .into_owned();
    assert!(
        page.starts_with("Hi Ann|&lt;old&gt;|Age must be a whole number.|"),
        "{page}"
    );
    assert!(
        !page.contains("hunter2") && !page.contains("lots"),
        "{page}"
    );
    assert_eq!(
        client
            .post("/member/join")
            .form([("Member[age]", "7")])
            .await
            .unwrap()
            .text(),
        "joined"
    );
}
