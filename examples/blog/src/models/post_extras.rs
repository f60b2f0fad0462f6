//! The parts of a post's form that are no column of the post.

use std::path::Path;

use yiron::orm::sea_orm::{ColumnTrait, QueryFilter};
use yiron::prelude::*;

use super::{Post, Tag, tag};

/// Its tags and its cover.
#[form]
pub struct PostExtras {
    #[attribute(hint = "With commas between them.")]
    pub tags: String,
    #[attribute(hint = "An image of up to 5 MiB.")]
    pub cover: Option<UploadedFile>,
}

impl Form for PostExtras {
    fn form_name() -> &'static str {
        "Post"
    }

    fn rules() -> Rules<Self> {
        rules![
            tags => matches("^[^,]{0,100}(,[^,]{0,100}){0,19}$").message("Give up to 20 tags of up to 100 characters."),
            cover => image().max_size(5 << 20),
        ]
    }
}

impl PostExtras {
    /// Those of a post as it is.
    pub fn of(post: &Post) -> Self {
        let names: Vec<&str> = post.tags().iter().map(|tag| &*tag.name).collect();
        Self {
            tags: names.join(", "),
            ..Self::new()
        }
    }

    /// Saves the post with them, or nothing. False if either has an error.
    pub async fn save(&mut self, post: &mut Post, db: &Db, covers: &Path) -> Result<bool> {
        if !(post.validate(db).await? & self.validate(db).await?) {
            return Ok(false);
        }
        if let Some(cover) = &self.cover {
            post.cover_file = Some(cover.save_in(covers).await?);
        }
        let transaction = db.begin().await?;
        post.save_unvalidated(&transaction).await?;
        post.unlink_all(&transaction, Post::TAGS).await?;
        let mut known = Tag::find()
            .filter(tag::Column::AuthorId.eq(post.author_id))
            .all(&transaction)
            .await?;
        for name in self
            .tags
            .split(',')
            .map(str::trim)
            .filter(|name| !name.is_empty())
        {
            let found = known
                .iter()
                .find(|tag| tag.name.to_lowercase() == name.to_lowercase());
            let mut tag = found.cloned().unwrap_or_else(Tag::new);
            if tag.is_new_record() {
                tag.author_id = post.author_id;
                tag.name = name.to_owned();
                tag.save_unvalidated(&transaction).await?;
                known.push(tag.clone());
            }
            post.link(&transaction, Post::TAGS, &mut tag).await?;
        }
        transaction.commit().await.map(|()| true)
    }
}
