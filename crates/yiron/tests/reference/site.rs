//! An application that has one of each thing that config can refer to.

use yiron::prelude::*;
use yiron::web::controllers::BeforeRequest;

mod note {
    use yiron::orm::prelude::*;

    #[record(Note)]
    #[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
    #[sea_orm(table_name = "note")]
    pub struct Model {
        #[sea_orm(primary_key)]
        pub id: i64,
        pub slug: String,
    }

    #[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
    pub enum Relation {}

    impl ActiveModelBehavior for ActiveModel {}

    impl ActiveRecord for Note {
        fn rules() -> Rules<Self> {
            rules![slug => required()]
        }
    }
}

pub mod controllers {
    use yiron::crud::{pages, rest};
    use yiron::prelude::*;

    use super::note::Note;

    #[derive(Component)]
    pub struct SiteController;

    #[controller]
    impl SiteController {
        #[action]
        async fn index(&self) {}
    }

    #[derive(Component)]
    pub struct NoteController;

    impl Resource for NoteController {
        type Record = Note;
    }

    #[controller]
    impl NoteController {
        fn actions() -> Actions {
            pages::actions::<Self>()
        }
    }

    #[derive(Component)]
    pub struct ApiController;

    impl Resource for ApiController {
        type Record = Note;
    }

    #[controller]
    impl ApiController {
        fn actions() -> Actions {
            rest::actions::<Self>()
        }
    }
}

/// Renders a view, and answers with its error if it has one.
#[derive(Component)]
struct ViewerController;

#[controller]
impl ViewerController {
    #[action]
    async fn index(&self, cx: &Context, view: String) -> Result<String> {
        let view = yiron::web::views::ViewName::within("/viewer", &view)?;
        let page = cx.render_partial(view, context! { model = note::Note::new() });
        Ok(page
            .await
            .err()
            .map(|it| it.to_string())
            .unwrap_or_default())
    }
}

#[handler]
fn listen(_: &mut Event<BeforeRequest>) {}

const EVERYTHING: &str = r#"
    as = { access = { class = "AccessControl" }, cors = { class = "Cors" } }

    [components]
    db.url = "sqlite::memory:"
    redis.url = "redis://localhost"
    cache = "MemoryCache"
    mailer = {}
    languages.available = ["en"]
    user.identity_class = "Nobody"
"#;

/// Only for the boot check, which it does not pass: it has no views and no users.
pub fn with_everything() -> AppBuilder {
    yiron::app!().vars([]).toml(EVERYTHING)
}

/// An application with these views, of which `/viewer?view=NAME` renders one.
pub fn with_views(views: &[(String, String)]) -> (AppBuilder, tempfile::TempDir) {
    let folder = tempfile::TempDir::new().unwrap();
    let path = folder.path().join("views/viewer");
    std::fs::create_dir_all(&path).unwrap();
    for (name, text) in views {
        std::fs::write(path.join(format!("{name}.html")), text).unwrap();
    }
    let builder = yiron::builder().vars([]).base_path(folder.path()).toml(
        r#"controller_map.viewer = { class = "ViewerController", actions.captcha = "CaptchaAction" }"#,
    );
    (builder, folder)
}
