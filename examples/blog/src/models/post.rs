//! Posts.

use yiron::orm::prelude::*;

use super::{Author, Tag, author, tag};

/// An article, written in Markdown.
#[record(Post)]
#[sea_orm::model]
#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "post")]
pub struct Model {
    #[sea_orm(primary_key)]
    pub id: i64,
    #[attribute(label = "Author")]
    pub author_id: i64,
    pub title: String,
    #[sea_orm(column_type = "String(StringLen::N(200))")]
    #[attribute(hint = "Leave it blank to make it from the title.")]
    pub slug: String,
    pub summary: String,
    #[attribute(hint = "Written in Markdown.")]
    pub body: String,
    pub status: Status,
    /// The name of its image among the uploads.
    pub cover_file: Option<String>,
    pub published_at: Option<DateTimeUtc>,
    pub created_at: DateTimeUtc,
    pub updated_at: DateTimeUtc,
    #[sea_orm(belongs_to, from = "author_id", to = "id")]
    pub author: BelongsTo<super::author::Entity>,
    #[sea_orm(has_many, via = "post_tag")]
    pub tags: HasMany<super::tag::Entity>,
}

/// Whether readers can see a post.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, EnumIter, DeriveActiveEnum,
)]
#[sea_orm(
    rs_type = "String",
    db_type = "String(StringLen::N(16))",
    rename_all = "snake_case"
)]
#[serde(rename_all = "snake_case")]
pub enum Status {
    #[default]
    Draft,
    Published,
}

impl ActiveModelBehavior for ActiveModel {}

impl ActiveRecord for Post {
    fn rules() -> Rules<Self> {
        rules![
            [title, summary] => trim(),
            [title, body] => required(),
            title => string().max(255),
            summary => string().max(500),
            [slug, status] => safe(),
            // An admin chooses the author of a new post. Anywhere else it cannot be sent.
            !author_id => safe().except("admin"),
            author_id => required().on("admin"),
            author_id => exist(author::Column::Id),
        ]
    }

    fn fields() -> Fields<Self> {
        Fields::all().except([Self::COVER_FILE])
    }

    fn extra_fields() -> Fields<Self> {
        fields![author(), tags()]
    }

    /// An author's `?expand=posts` shows no drafts.
    fn expand_scope(query: Query<Self>) -> Query<Self> {
        query.filter(Column::Status.eq(Status::Published))
    }

    fn behaviors() -> Behaviors {
        behaviors![
            SluggableBehavior::new([Column::Title])
                .store(SlugTable::under::<Author>(Column::AuthorId)),
            TimestampBehavior::new(Column::CreatedAt, Column::UpdatedAt),
            AttributeBehavior::new(Column::PublishedAt, |post: &Self| {
                (post.status == Status::Published).then_some(post.updated_at)
            })
            .preserve_non_empty(),
        ]
    }
}

impl Post {
    /// Every post, with all that its links need.
    pub fn linked() -> Query<Self> {
        Self::find()
            .with(Self::AUTHOR)
            .with(Self::TAGS.with(Tag::AUTHOR))
    }

    /// The posts that readers can see, newest first.
    pub fn published() -> Query<Self> {
        Self::linked()
            .filter(Column::Status.eq(Status::Published))
            .order_by_desc(Column::PublishedAt)
            .order_by_desc(Column::Id)
    }

    /// The published posts with this text in their title or body.
    pub fn containing(text: &str) -> Query<Self> {
        Self::published().filter_where(Where::any(
            [Column::Title, Column::Body].map(|it| Where::contains(it, text.trim())),
        ))
    }

    /// The drafts of an author, the last changed first.
    pub fn drafts(author: &Author) -> Query<Self> {
        Self::linked()
            .filter(Column::Status.eq(Status::Draft))
            .filter(Column::AuthorId.eq(author.id))
            .order_by_desc(Column::UpdatedAt)
    }

    /// The published posts of an author.
    pub fn by(author: &Author) -> Query<Self> {
        Self::published().filter(Column::AuthorId.eq(author.id))
    }

    /// The published posts with a tag.
    pub fn tagged(tag: &Tag) -> Query<Self> {
        Self::published()
            .inner_join(Self::TAGS)
            .filter(tag::Column::Id.eq(tag.id))
    }
}
