//! Authors.

use std::mem::take;

use yiron::orm::prelude::*;
use yiron::orm::stores::change_rbac;
use yiron::rbac::Change;
use yiron::security::{hash_token, random_string};

/// Someone who writes posts. Their slug is the start of each post's address.
#[record(Author)]
#[sea_orm::model]
#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "author")]
pub struct Model {
    #[sea_orm(primary_key)]
    pub id: i64,
    pub name: String,
    #[sea_orm(column_type = "String(StringLen::N(120))")]
    pub slug: String,
    pub email: String,
    pub bio: String,
    pub password_hash: String,
    pub auth_key: String,
    pub api_token_hash: Option<String>,
    /// A new password, which saving hashes.
    #[sea_orm(ignore)]
    pub password: String,
    /// A new API token, which saving hashes.
    #[sea_orm(ignore)]
    #[attribute(label = "API token")]
    pub api_token: String,
    /// A role, which saving assigns.
    #[sea_orm(ignore)]
    #[attribute(label = "Role")]
    pub new_role: String,
    #[sea_orm(has_many)]
    pub tags: HasMany<super::tag::Entity>,
    #[sea_orm(has_many)]
    pub posts: HasMany<super::post::Entity>,
}

impl ActiveModelBehavior for ActiveModel {}

impl ActiveRecord for Author {
    fn rules() -> Rules<Self> {
        rules![
            [name, email, bio] => trim(),
            // A token that has leaked must not be enough to take over the account.
            !email => safe().on("profile"),
            [name, email] => required(),
            name => string().max(100),
            email => email(),
            email => filter(|email: String| email.to_lowercase()),
            email => unique(),
            bio => string().max(2000),
            slug => safe(),
            password => required().on("signup").on("invite"),
            password => string().min(8).except("profile"),
            new_role => required().on("invite"),
            new_role => one_of(["author", "moderator", "admin"]).on("invite").on("admin"),
            api_token => string().min(16).on("invite").on("admin"),
        ]
    }

    fn fields() -> Fields<Self> {
        fields![id, name, slug, bio]
    }

    fn extra_fields() -> Fields<Self> {
        fields![posts()]
    }

    fn behaviors() -> Behaviors {
        behaviors![
            SluggableBehavior::new([Column::Name]).store(SlugTable::top_level()),
            on(Self::hash_secrets),
            on(Self::assign_role),
            on(Self::delete_tags),
            on(Self::revoke_roles),
        ]
    }
}

impl Author {
    /// The author with this address, as it was typed.
    pub fn with_email(email: &str) -> Query<Self> {
        Self::find().filter(Column::Email.eq(email.trim().to_lowercase()))
    }

    async fn hash_secrets(event: &mut Event<BeforeSave<Self>>) -> Result<()> {
        let security = Services::from(&event.db)
            .get::<Security>("security")
            .await?;
        let author = &mut event.record;
        if !author.password.is_empty() {
            author.password_hash = security.hash_password(&take(&mut author.password)).await?;
            // It signs them out everywhere.
            author.auth_key.clear();
        }
        if author.auth_key.is_empty() {
            author.auth_key = random_string(32)?;
        }
        if !author.api_token.is_empty() {
            author.api_token_hash = Some(hash_token(&take(&mut author.api_token)));
        }
        Ok(())
    }

    async fn assign_role(event: &mut Event<AfterSave<Self>>) -> Result<()> {
        let role = Some(take(&mut event.record.new_role)).filter(|role| !role.is_empty());
        let id = event.record.identity_id();
        let changes = role.map(|role| [Change::Revoke(None, id.clone()), Change::Assign(role, id)]);
        Ok(change_rbac(&event.db, changes.into_iter().flatten()).await?)
    }

    /// Tags go with their author. Posts do not, so the database refuses while there are any.
    async fn delete_tags(event: &mut Event<BeforeDelete<Self>>) -> Result<()> {
        event
            .record
            .related(Self::TAGS)
            .delete_all(&event.db)
            .await
            .map(drop)
    }

    async fn revoke_roles(event: &mut Event<AfterDelete<Self>>) -> Result<()> {
        Ok(change_rbac(
            &event.db,
            [Change::Revoke(None, event.record.identity_id())],
        )
        .await?)
    }
}

#[identity]
impl Identity for Author {
    async fn find_identity(id: &str, services: &Services) -> Result<Option<Self>> {
        Self::find_one(&*services.get("db").await?, id.parse::<i64>()?).await
    }

    async fn find_by_access_token(token: &str, services: &Services) -> Result<Option<Self>> {
        let owner = Self::find().filter(Column::ApiTokenHash.eq(hash_token(token)));
        owner.one(&*services.get("db").await?).await
    }

    fn identity_id(&self) -> String {
        self.id.to_string()
    }

    fn auth_key(&self) -> String {
        self.auth_key.clone()
    }
}
