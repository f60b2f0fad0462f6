//! Runs the code in the guide as documentation tests.

#![cfg(doctest)]

macro_rules! pages {
    ($($name:ident: $file:literal,)*) => {$(
        #[doc = include_str!(concat!("../../../docs/src/", $file))]
        mod $name {}
    )*};
}

pages! {
    first_page: "start/first-page.md",
    active_record: "data/active-record.md",
    connections: "data/connections.md",
    fixtures: "data/fixtures.md",
    providers: "data/providers.md",
    queries: "data/queries.md",
    relations: "data/relations.md",
    forms: "models/forms.md",
    inflector: "models/inflector.md",
    validators: "models/validators.md",
    cache: "caching/data.md",
    page_cache: "caching/pages.md",
    mutex: "caching/mutex.md",
    crud: "data/crud.md",
    rest: "rest/controllers.md",
    aliases: "concepts/aliases.md",
    application: "concepts/application.md",
    behaviors: "concepts/behaviors.md",
    boot_check: "concepts/boot-check.md",
    components: "concepts/components.md",
    configuration: "concepts/configuration.md",
    dependency_injection: "concepts/dependency-injection.md",
    events: "concepts/events.md",
    modules: "concepts/modules.md",
    controllers: "web/controllers.md",
    routing: "web/routing.md",
    filters: "web/filters.md",
    requests: "web/requests.md",
    responses: "web/responses.md",
    views: "views/views.md",
    browser_forms: "views/forms.md",
    widgets: "views/widgets.md",
    assets: "views/assets.md",
    i18n: "views/i18n.md",
    errors: "web/errors.md",
    logging: "web/logging.md",
    server: "web/server.md",
    mail: "web/mail.md",
    access: "security/access.md",
    cryptography: "security/cryptography.md",
    sessions: "security/sessions.md",
    users: "security/users.md",
    testing: "web/testing.md",
    from_yii: "start/from-yii.md",
    console: "start/console.md",
    actix: "how-to/actix.md",
    third_party_posts: "how-to/third-party-posts.md",
    cron: "how-to/cron.md",
    canonical_urls: "how-to/canonical-urls.md",
    single_table_inheritance: "how-to/single-table-inheritance.md",
    language_in_url: "how-to/language-in-url.md",
    pagination: "how-to/pagination.md",
    uploads: "how-to/uploads.md",
    themes: "how-to/themes.md",
    subdomain_cookies: "how-to/subdomain-cookies.md",
}
