//! The bodies of mail, from the templates in `@app/mail`.

use std::sync::{Arc, OnceLock, Weak};

use tera::{Kwargs, State, Tera, Value};
use yiron_core::application::Application;
use yiron_core::check::{Mistake, Mistakes, Origin};
use yiron_core::i18n::Translator;
use yiron_core::mail::{Mailer, Message};
use yiron_core::{Error, Result};

use super::ViewData;
use super::files::{self, Files, Source};
use super::frame::MAX_DEPTH;
use super::functions::{named, plain_engine, with_route};
use crate::url::UrlManager;

mod sealed {
    pub trait IsMailer {}

    impl IsMailer for super::Mailer {}
}

/// Makes messages from templates.
pub trait Compose: sealed::IsMailer {
    /// A message whose bodies are `mail/<view>.html` and `mail/<view>.txt`, whichever are there, each
    /// inside `mail/layouts/main` with the same extension if there is one.
    fn compose(&self, view: &str, data: ViewData) -> impl Future<Output = Result<Message>> + Send;
}

#[derive(Default)]
pub(crate) struct MailTemplates {
    at_boot: OnceLock<Arc<Tera>>,
    urls: Arc<OnceLock<Arc<UrlManager>>>,
    /// Where the server listens, as a URL.
    pub(crate) address: Arc<OnceLock<String>>,
}

impl MailTemplates {
    pub(crate) fn assemble(app: &Application) {
        let (own, mut mistakes) = (app.shared::<Self>(), Mistakes::default());
        let (tera, sources) = own.load(app, &mut mistakes);
        own.at_boot.get_or_init(|| tera);
        app.plan(app, |plan| {
            mistakes
                .into_iter()
                .for_each(|mistake| plan.report(mistake));
            sources
                .iter()
                .for_each(|source| source.expect_names(plan, app, None));
        });
    }

    fn load(&self, app: &Application, mistakes: &mut Mistakes) -> (Arc<Tera>, Vec<Source>) {
        let (mut found, mut tera, urls) = (Files::new(), plain_engine(app), self.urls.clone());
        files::list(
            &mut found,
            &app.base_path().join("mail"),
            "",
            [".html", ".txt"],
        );
        let address = self.address.clone();
        tera.register_function("url", move |arguments: Kwargs, _: &State| {
            url(urls.get().map(Arc::as_ref), address.get(), &arguments)
                .map_err(tera::Error::message)
        });
        let sources = files::read(app, &found, mistakes);
        let tera = Arc::new_cyclic(|own: &Weak<Tera>| {
            let own = own.clone();
            tera.register_function("render", move |arguments: Kwargs, state: &State| {
                partial(&own, &arguments, state).map_err(tera::Error::message)
            });
            files::compile(tera, &sources, mistakes)
        });
        (tera, sources)
    }
}

/// Another template of the folder, of the same kind as the one that asks.
fn partial(tera: &Weak<Tera>, arguments: &Kwargs, state: &State) -> Result<Value> {
    let (mut variables, depth) = (
        tera::Context::new(),
        state.get::<usize>("$depth")?.unwrap_or(0) + 1,
    );
    let tera = tera.upgrade().filter(|_| depth <= MAX_DEPTH);
    let tera =
        tera.ok_or_else(|| Error::internal(format!("views nest more than {MAX_DEPTH} deep")))?;
    for (name, value) in named(arguments.iter())?
        .into_iter()
        .chain([("$depth", &depth.into())])
    {
        variables.insert_value(name.to_owned(), value.clone());
    }
    let (view, extension): (&str, _) = (
        arguments.must_get("view")?,
        if state.autoescaping_enabled() {
            "html"
        } else {
            "txt"
        },
    );
    Ok(Value::safe_string(
        &tera.render(&format!("{view}.{extension}"), &variables)?,
    ))
}

/// The host comes from config, or is the server's own address.
/// One from a request would let anybody choose where a link leads.
fn url(urls: Option<&UrlManager>, address: Option<&String>, arguments: &Kwargs) -> Result<Value> {
    let host =
        urls.and_then(|urls| Some((urls, urls.host_info().or(address.map(String::as_str))?)));
    let (urls, host) =
        host.ok_or_else(|| Error::internal("a link in a mail needs `url_manager.host_info`"))?;
    let url = with_route(arguments.must_get("route")?, arguments, |route| {
        Ok(urls.create_url(&route))
    })?;
    Ok(match url.strip_prefix('/') {
        Some(rest) if rest.starts_with('/') => {
            format!("{}:{url}", host.split(':').next().unwrap_or_default())
        }
        Some(_) => format!("{host}{url}"),
        None => url,
    }
    .into())
}

impl Compose for Mailer {
    async fn compose(&self, view: &str, data: ViewData) -> Result<Message> {
        let app = self.services().app()?;
        let (templates, urls) = (app.shared::<MailTemplates>(), app.get("url_manager").await?);
        templates.urls.get_or_init(|| urls);
        let (mut mistakes, variables) = (Mistakes::default(), data.into_parts()?.0);
        let at_boot = templates
            .at_boot
            .get()
            .filter(|_| !cfg!(debug_assertions))
            .cloned();
        let tera = at_boot.unwrap_or_else(|| templates.load(&app, &mut mistakes).0);
        mistakes.or(())?;

        let body = |extension: &str| -> Result<Option<String>> {
            let [name, layout] = [view, "layouts/main"].map(|name| format!("{name}.{extension}"));
            let content = tera
                .contains_template(&name)
                .then(|| tera.render(&name, &variables))
                .transpose()?;
            let Some(content) = content.as_ref().filter(|_| tera.contains_template(&layout)) else {
                return Ok(content);
            };
            let mut variables = variables.clone();
            variables.insert_value("content", Value::safe_string(content));
            Ok(Some(tera.render(&layout, &variables)?))
        };
        let mut message = Message::new();
        let i18n = app.get::<yiron_core::i18n::I18n>("i18n").await?;
        let translator = Translator::of_task().unwrap_or_else(|| i18n.translator(app.language()));
        (message.html, message.text) = translator
            .scope(async { Ok::<_, Error>((body("html")?, body("txt")?)) })
            .await?;
        if message.html.is_none() && message.text.is_none() {
            let why = format!("there is neither `{view}.html` nor `{view}.txt`");
            return Err(Error::internal(
                Mistake::new(&Origin::new("mail"), why).to_string(),
            ));
        }
        Ok(message)
    }
}
