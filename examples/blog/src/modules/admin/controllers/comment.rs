//! The comments. `config/admin.toml` has the settings of the generic actions.

use yiron::crud::pages;
use yiron::prelude::*;

use crate::models::Comment;

#[derive(Component)]
pub struct CommentController {
    db: Db,
}

impl Resource for CommentController {
    type Record = Comment;
}

#[controller]
impl CommentController {
    fn actions() -> Actions {
        pages::actions::<Self>()
    }

    fn behaviors() -> Behaviors {
        behaviors![VerbFilter::post(["approve"])]
    }

    #[action]
    async fn approve(&self, cx: &Context, id: i64) -> Result<Response> {
        let mut comment = Comment::find_one(&self.db, id).await?.or_not_found()?;
        comment.is_held = false;
        comment.save_unvalidated(&self.db).await?;
        cx.session()
            .flash("success", &t!("The comment is published."))
            .await?;
        cx.redirect(route!("index"))
    }
}
