//! Everything that belongs to one request.

use std::fmt;
use std::sync::{Arc, Weak};
use yiron_core::__private::Opaque;

use parking_lot::Mutex;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};
use yiron_core::application::{Application, ModuleHandle};
use yiron_core::di::{Plan, Recipe, Scope, Services};
use yiron_core::model::Posted;
use yiron_core::{Error, Result};

use crate::controllers::table::Endpoint;
use crate::http::{HeaderMap, HeaderValue, header, header_pair};
use crate::request::{Accepted, Request};
use crate::response::Response;
use crate::server::Site;
use crate::session::Session;
use crate::session::state::SessionCell;
use crate::url::{Target, UrlManager, Urls};
use crate::user::User;
use crate::user::status::UserCell;

/// The request being handled, and what has been decided about it so far. Clones share it.
#[derive(Clone)]
pub struct Context(Arc<Inner>);

type Inner = Opaque<Parts>;

/// It is kept under 1 KiB, above which the allocator takes a slower way.
struct Parts {
    site: Site,
    id: u64,
    request: Request,
    scope: Scope,
    state: Mutex<State>,
    session: SessionCell,
    user: UserCell,
}

/// The request, for what its own scope may hold.
#[derive(Clone)]
pub(crate) struct WeakContext(Weak<Inner>);

impl WeakContext {
    /// The recipe of the running request. `label` names who needs it in messages.
    pub(crate) fn plan(plan: &mut Plan, label: &str) -> Recipe<Self> {
        plan.request_owner(label).map(|owner| {
            let inner = owner.upgrade().and_then(|it| it.downcast::<Inner>().ok());
            Self(inner.as_ref().map(Arc::downgrade).unwrap_or_default())
        })
    }

    pub(crate) fn upgrade(&self) -> Result<Context> {
        self.0
            .upgrade()
            .map(Context)
            .ok_or_else(|| Error::internal("the request has ended"))
    }
}

#[derive(Default)]
pub(crate) struct State {
    pub(crate) endpoint: Option<Arc<Endpoint>>,
    /// The action that the request led to, which an error does not take back.
    pub(crate) route_run: Option<Arc<Endpoint>>,
    pub(crate) params: Option<Arc<Map<String, Value>>>,
    pub(crate) error: Option<Arc<Error>>,
    pub(crate) media_type: Option<Box<Accepted>>,
    /// Set when the action chose a layout, or none.
    pub(crate) layout: Option<Option<String>>,
    /// Takes the place of a host that the host filter refused.
    pub(crate) host_info: Option<String>,
    /// The token that this request has made.
    pub(crate) csrf_token: Option<String>,
    pub(crate) chosen: Option<Box<crate::languages::Chosen>>,
    pub(crate) time_zone: Option<yiron_core::i18n::Zone>,
    /// Set when the action chose a theme, or none.
    pub(crate) theme: Option<Option<String>>,
    pub(crate) registered: crate::views::document::Registered,
    pub(crate) models: yiron_core::__private::ModelClasses,
    /// Whether a form is being validated for a script, and will not be acted on.
    pub(crate) is_trial: bool,
    /// Whether the user is signed in by credentials in this request, and not by a session.
    pub(crate) is_by_token: bool,
    /// Left by the filter, since the cache goes around the action alone.
    pub(crate) page_cache: Option<Box<crate::cache::page::Page>>,
    pub(crate) is_personal: bool,
    headers: HeaderMap,
    format: Option<String>,
    pub(crate) language: Option<String>,
}

impl Context {
    #[inline]
    pub(crate) fn new(site: Site, id: u64, request: Request) -> Self {
        Self(Arc::new_cyclic(|own: &Weak<Inner>| {
            Opaque::with(|| Parts {
                site,
                id,
                request,
                scope: Scope::of_owner(own.clone()),
                session: SessionCell::default(),
                user: UserCell::default(),
                state: Mutex::default(),
            })
        }))
    }

    pub(crate) fn site(&self) -> &Site {
        &self.0.site
    }

    pub(crate) fn state<R>(&self, use_it: impl FnOnce(&mut State) -> R) -> R {
        use_it(&mut self.0.state.lock())
    }

    pub(crate) fn endpoint(&self) -> Option<Arc<Endpoint>> {
        self.state(|state| state.endpoint.clone())
    }

    /// The application.
    pub fn app(&self) -> &Application {
        &self.0.site.0.app
    }

    /// The request.
    pub fn request(&self) -> &Request {
        &self.0.request
    }

    /// The id that this request has in the log.
    pub fn request_id(&self) -> String {
        format!("{:016x}", self.0.id)
    }

    pub(crate) fn id(&self) -> u64 {
        self.0.id
    }

    /// Holds the objects that live for this request.
    pub fn scope(&self) -> &Scope {
        &self.0.scope
    }

    /// The full route of the running action, such as `admin/post/edit`.
    pub fn route(&self) -> Option<String> {
        self.endpoint().map(|endpoint| endpoint.route.clone())
    }

    /// The module of the running action, or else the application's.
    pub fn module(&self) -> ModuleHandle {
        self.endpoint().map_or_else(
            || ModuleHandle::clone(self.app()),
            |it| it.controller.module().clone(),
        )
    }

    /// The component `id` of the running module or one above it.
    pub async fn get<T: ?Sized + Send + Sync + 'static>(&self, id: &str) -> Result<Arc<T>> {
        self.module().get_in(self.scope(), id).await
    }

    /// The parameters from the URL's path, then those of its query.
    pub fn params(&self) -> Arc<Map<String, Value>> {
        self.state(|state| state.params.clone()).unwrap_or_default()
    }

    /// Keeps a query parameter that holds a secret out of the parameters, and of links to this page.
    #[doc(hidden)]
    pub fn hide_param(&self, name: &str) {
        if self.request().query_params().contains_key(name) {
            self.request().hidden.lock().push(name.to_owned());
            self.state(|state| Arc::make_mut(state.params.as_mut()?).shift_remove(name));
        }
    }

    /// One parameter, bound as an action's would be: a 400 if it is missing or ill-typed.
    pub fn param<T: DeserializeOwned>(&self, name: &str) -> Result<T> {
        crate::request::bind::bind(self, name, None)
    }

    /// The values and files of a form or a JSON body.
    pub fn post(&self) -> &Posted {
        self.request().post()
    }

    /// The error being shown, in `error_action` and in handlers of the response's events.
    pub fn error(&self) -> Option<Arc<Error>> {
        self.state(|state| state.error.clone())
    }

    /// The language of this request: the application's unless it has been set.
    pub fn language(&self) -> String {
        self.state(|state| state.language.clone())
            .unwrap_or_else(|| self.app().language().to_owned())
    }

    /// Sets the language of this request.
    pub fn set_language(&self, language: &str) {
        self.state(|state| state.language = Some(language.to_owned()));
    }

    /// The format that data and errors are sent in, if one is set here or in config.
    pub fn format(&self) -> Option<String> {
        self.state(|state| state.format.clone())
            .or_else(|| self.0.site.0.response.format.clone())
    }

    /// Sets the format that data and errors are sent in.
    pub fn set_format(&self, format: &str) {
        self.state(|state| state.format = Some(format.to_owned()));
    }

    /// The media type that content negotiation chose, with the parameters the visitor gave it.
    pub fn media_type(&self) -> Option<Accepted> {
        self.state(|state| state.media_type.as_deref().cloned())
    }

    /// Adds a header to whatever response this request ends in, an error included.
    pub fn add_header(&self, name: &str, value: &str) -> Result<()> {
        let (name, value) = header_pair(name, value)?;
        self.state(|state| state.headers.append(name, value));
        Ok(())
    }

    pub(crate) fn with_headers(&self, change: impl FnOnce(&mut HeaderMap)) {
        self.state(|state| change(&mut state.headers));
    }

    pub(crate) fn take_headers(&self) -> HeaderMap {
        let (mut headers, is_personal) =
            self.state(|it| (std::mem::take(&mut it.headers), it.is_personal));
        if is_personal && !headers.contains_key(header::CACHE_CONTROL) {
            headers.insert(
                header::CACHE_CONTROL,
                HeaderValue::from_static("private, no-cache"),
            );
        }
        headers
    }

    /// The visitor's session.
    pub fn session(&self) -> Session {
        Session(WeakContext(Arc::downgrade(&self.0)))
    }

    /// The visitor.
    pub fn user(&self) -> User {
        User(WeakContext(Arc::downgrade(&self.0)))
    }

    pub(crate) fn session_cell(&self) -> &SessionCell {
        &self.0.session
    }

    pub(crate) fn user_cell(&self) -> &UserCell {
        &self.0.user
    }

    /// Keeps the response out of shared caches, unless it has a `Cache-Control` of its own.
    pub(crate) fn mark_personal(&self) {
        self.state(|state| state.is_personal = true);
    }

    /// Makes URLs.
    pub fn url(&self) -> Urls<'_> {
        Urls::new(self)
    }

    pub(crate) fn url_manager(&self) -> &UrlManager {
        &self.0.site.0.url_manager
    }

    pub(crate) fn host_info(&self) -> String {
        self.state(|state| self.host_info_in(state).to_owned())
    }

    pub(crate) fn host_info_in<'a>(&'a self, state: &'a State) -> &'a str {
        let chosen = self
            .url_manager()
            .host_info()
            .or(state.host_info.as_deref());
        chosen.unwrap_or(self.request().host_info())
    }

    /// A 302 to a route or to a URL of this site. A URL of another site is a 400, so one that a
    /// visitor supplied is safe to pass.
    pub fn redirect<'t>(&self, target: impl Into<Target<'t>>) -> Result<Response> {
        Response::redirect_away(&self.local_url(target.into())?)
    }

    pub(crate) fn local_url(&self, target: Target) -> Result<String> {
        let refused = || Error::bad_request("The address to go to is not on this site.");
        let Target::Url(written) = target else {
            return self.url().to(target);
        };
        let url = self.url().to(written).map_err(|_| refused())?;
        let host_info = self.host_info();
        let path = url.strip_prefix(&host_info).map_or(url.as_str(), |path| {
            if path.is_empty() { "/" } else { path }
        });
        // Browsers read a backslash as a slash, and drop tabs and line breaks.
        let is_local = path.starts_with('/')
            && !path[1..].starts_with(['/', '\\'])
            && !path.contains(char::is_control);
        if is_local { Ok(url) } else { Err(refused()) }
    }

    /// The request that `services` were made from.
    pub(crate) fn of(services: &Services) -> Option<Self> {
        services.request_owner()?.downcast().ok().map(Self)
    }
}

impl From<&Context> for Services {
    fn from(cx: &Context) -> Self {
        Self::from(cx.app()).in_request(cx.module(), cx.scope().clone())
    }
}

impl fmt::Debug for Context {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Context({:?})", self.request())
    }
}
