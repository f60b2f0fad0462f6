//! One request from start to end.

use std::borrow::Cow;
use std::path::PathBuf;
use std::pin::{Pin, pin};
use std::sync::Arc;

use std::task::Poll;
use std::time::Duration;
use yiron_core::__private::BoxFuture;
use yiron_core::__private::Opaque;

use actix_web::dev::{Payload, Service, ServiceRequest, ServiceResponse, fn_service};
use actix_web::{HttpRequest, HttpResponse, web};
use yiron_core::application::Application;
use yiron_core::i18n::{I18n, with_translator};
use yiron_core::log::Log;
use yiron_core::security::Security;
use yiron_core::{Error, Result, actor, replication, t};

use super::Server;
use super::recent_writers::RecentWriters;
use super::traffic::Traffic;
use crate::assets::AssetManager;
use crate::controllers::dispatch;
use crate::controllers::table::Table;
use crate::errors::{ErrorHandler, panic};
use crate::http::Method;
use crate::request::Request;
use crate::request::settings::RequestSettings;
use crate::response::Response;
use crate::response::sender::ResponseSender;
use crate::session::SessionSettings;
use crate::url::encoding::{after, decode_path};
use crate::url::{Resolution, UrlManager};
use crate::user::UserSettings;
use crate::views::View;
use crate::views::templates::Templates;
use crate::{Context, Languages};

/// A started application, ready for requests. Clones are cheap.
#[derive(Clone)]
pub struct Site(pub(crate) Arc<Opaque<Parts>>);

/// What every request needs, looked up once.
pub(crate) struct Parts {
    pub(crate) app: Application,
    pub(crate) url_manager: Arc<UrlManager>,
    pub(crate) request: Arc<RequestSettings>,
    pub(crate) response: Arc<ResponseSender>,
    pub(crate) security: Arc<Security>,
    pub(crate) session: Arc<SessionSettings>,
    pub(crate) user: Option<Arc<UserSettings>>,
    pub(crate) i18n: Arc<I18n>,
    pub(crate) languages: Option<Arc<Languages>>,
    pub(crate) view: Arc<View>,
    pub(crate) assets: Arc<AssetManager>,
    pub(crate) table: Arc<Table>,
    pub(crate) templates: Arc<Templates>,
    pub(super) server: Arc<Server>,
    error_handler: Arc<ErrorHandler>,
    pub(crate) log: Arc<Log>,
    web_root: PathBuf,
    recent_writers: RecentWriters,
    pub(super) traffic: Traffic,
}

impl Site {
    /// Starts the application, unless that is done, and its web components.
    pub async fn new(app: &Application) -> Result<Self> {
        Self::assemble(app).await
    }

    /// Boxed, so that it is compiled once and not in each crate that awaits it.
    fn assemble(app: &Application) -> BoxFuture<'_, Result<Self>> {
        Box::pin(async move {
            app.start().await?;
            panic::watch();
            Ok(Self(Arc::new(Opaque::new(Parts {
                url_manager: app.get("url_manager").await?,
                request: app.get("request").await?,
                response: app.get("response").await?,
                security: app.get("security").await?,
                session: app.get("session").await?,
                user: if app.has("user") {
                    Some(app.get("user").await?)
                } else {
                    None
                },
                error_handler: app.get("error_handler").await?,
                server: app.get("server").await?,
                log: app.get("log").await?,
                i18n: app.get("i18n").await?,
                languages: if app.has("languages") {
                    Some(app.get("languages").await?)
                } else {
                    None
                },
                view: app.get("view").await?,
                assets: app.get("asset_manager").await?,
                table: app.shared(),
                templates: app.shared(),
                web_root: app.base_path().join(app.aliases().get("@webroot")?),
                app: app.clone(),
                recent_writers: RecentWriters::new(app),
                traffic: Traffic::new(),
            }))))
        })
    }

    /// The application.
    pub fn app(&self) -> &Application {
        &self.0.app
    }

    /// An actix route that answers any request, for `App::default_service`.
    pub fn route(&self) -> actix_web::Route {
        let site = self.clone();
        web::to(move |request: HttpRequest, payload: web::Payload| {
            let site = site.clone();
            async move { site.handle(request, payload.into_inner()).await }
        })
    }

    /// The same without actix's extractors.
    pub(super) fn service(
        &self,
    ) -> impl Service<ServiceRequest, Response = ServiceResponse, Error = actix_web::Error> + use<>
    {
        // Each worker counts the clones of its own.
        let site = std::rc::Rc::new(self.clone());
        fn_service::<_, _, _, _, _, ()>(move |request: ServiceRequest| {
            let (site, (request, payload)) = (site.clone(), request.into_parts());
            async move {
                let response = site.handle(request.clone(), payload).await;
                Ok(ServiceResponse::new(request, response))
            }
        })
    }

    /// An actix scope at the base URL, for `App::service`.
    pub fn scope(&self) -> actix_web::Scope {
        web::scope(self.0.url_manager.base_url()).default_service(self.route())
    }

    /// Answers one request.
    pub async fn handle(&self, request: HttpRequest, payload: Payload) -> HttpResponse {
        let (id, _in_flight) = self.0.traffic.enter();
        // With the room taken first, the large future is made in it and not copied there.
        let answer = Box::write(Box::new_uninit(), self.answer(id, &request, payload));
        self.0.log.for_request(id, Box::into_pin(answer)).await
    }

    /// What a GET of `url` stands for, with the route in its full form. No action runs.
    pub async fn resolve(&self, url: &str) -> Result<Resolution> {
        let uri: crate::http::Uri = url
            .parse()
            .map_err(|error| Error::bad_request(format!("`{url}` is not a URL: {error}")))?;
        let mut request = Request::to(uri, self.0.url_manager.host_info());
        self.choose_language(&mut request);
        request.read(Payload::None, &self.0.request).await?;
        let resolution = match self.0.table.catch_all.get() {
            Some(route) => Resolution::Route(route.clone()),
            None => self.0.url_manager.parse_request(&request).await?,
        };
        Ok(match resolution {
            Resolution::Route(mut route) => {
                self.0
                    .table
                    .find(&route.path)
                    .map_or(Resolution::NotFound, |endpoint| {
                        route.path.clone_from(&endpoint.route);
                        route.params.retain(|name, _| {
                            Some(name.as_str()) != self.0.url_manager.route_param()
                        });
                        Resolution::Route(route)
                    })
            }
            other => other,
        })
    }

    /// The URL of a full route without parameters, if that can never change.
    pub(crate) fn fixed_url(&self, route: &str) -> Option<String> {
        let endpoint = self.0.table.find(route).filter(|it| it.route == route)?;
        endpoint
            .fixed_url
            .get_or_init(|| self.0.url_manager.fixed_url(route))
            .clone()
    }

    fn choose_language(&self, request: &mut Request) -> Option<crate::languages::Chosen> {
        Some(
            self.0
                .languages
                .as_ref()?
                .choose(request, &self.0.url_manager),
        )
    }

    async fn answer(&self, id: u64, http: &HttpRequest, payload: Payload) -> HttpResponse {
        let Parts {
            request: settings,
            server,
            i18n,
            app,
            ..
        } = &**self.0;
        let mut request = Request::head(http, settings);
        let chosen = self.choose_language(&mut request);
        i18n.refresh().await;
        let slow_body = || {
            Error::new(
                408,
                t!("yiron": "The request took more than {seconds} s to arrive (body_timeout).", seconds = server.body_timeout),
            )
        };
        let mut read = Ok(());
        if request.has_input() {
            let translator =
                i18n.translator(chosen.as_ref().map_or(app.language(), |it| &it.language));
            read = Box::pin(translator.scope(within(
                server.body_timeout,
                pin!(request.read(payload, settings)),
                slow_body,
            )))
            .await;
        }
        let cx = Context::new(self.clone(), id, request);
        if let Some(chosen) = chosen {
            cx.set_language(&chosen.language);
            cx.state(|state| state.chosen = Some(Box::new(chosen)));
        }
        let asked = cx.clone();
        let needs_primary = self.0.recent_writers.needs_primary(cx.request());
        // Pinned in place, here and below, since each wrapper would copy a future that it is given.
        let respond = pin!(self.respond(cx, http, read));
        let respond = replication::track(needs_primary, respond);
        with_translator(Arc::new(move || asked.translator()), respond).await
    }

    async fn respond(&self, cx: Context, http: &HttpRequest, read: Result<()>) -> HttpResponse {
        let Parts {
            response: sender,
            error_handler,
            server,
            ..
        } = &**self.0;
        let is_unread = read.is_err();
        let start = tracing::enabled!(target: "yiron::request", tracing::Level::DEBUG)
            .then(std::time::Instant::now);
        let slow_action = || {
            Error::new(
                503,
                t!("yiron": "The page took more than {seconds} s to make (action_timeout).", seconds = server.action_timeout),
            )
        };
        let page = pin!(async {
            read?;
            match self.shortcut(cx.request()) {
                Some(response) => Ok(response),
                None => {
                    if let Some(languages) = &self.0.languages
                        && let Some(chosen) = cx.state(|state| state.chosen.clone())
                    {
                        languages.note(&cx, &chosen)?;
                    }
                    sender.prepare(&cx, dispatch::handle(&cx).await?).await
                }
            }
        });
        let page = actor::with_source(Arc::new(cx.user()), panic::contain(page));
        let show = async |error| {
            let page = Box::pin(async {
                sender
                    .prepare(&cx, error_handler.respond(&cx, error).await)
                    .await
            });
            let page = within(
                server.action_timeout,
                pin!(panic::contain(page)),
                slow_action,
            )
            .await;
            page.unwrap_or_else(|error| error_handler.last_resort(&cx, &error))
        };
        let mut response = match within(server.action_timeout, pin!(page), slow_action).await {
            Ok(response) => response,
            Err(error) => Box::pin(show(error)).await,
        };
        // Before the response goes, so that the next request finds the session as this one left it.
        if cx.session_cell().is_used() {
            let mut commit = Box::pin(panic::contain(cx.session_cell().commit(&cx)));
            if let Err(error) = within(server.action_timeout, commit.as_mut(), slow_action).await {
                response = Box::pin(show(error.context("saving the session"))).await;
            }
        }
        self.0.recent_writers.note(&cx);
        let mut response = sender.send(&cx, http, response);
        if is_unread || self.0.traffic.is_draining() {
            // The rest of a refused body is not worth waiting for.
            response
                .head_mut()
                .set_connection_type(actix_web::http::ConnectionType::Close);
        }
        if let Some(start) = start {
            let (route, user) = (
                cx.state(|state| state.route_run.as_ref().map(|it| it.route.clone())),
                cx.user_cell().known_id(),
            );
            let (status, elapsed_ms) = (
                response.status().as_u16(),
                yiron_core::__private::millis_since(start),
            );
            tracing::debug!(target: "yiron::request", method = %http.method(), path = http.path(), status, route, user, elapsed_ms, "answered");
        }
        response
    }

    /// The health check, assets and static files, which need no route.
    fn shortcut(&self, request: &Request) -> Option<Response> {
        if !matches!(*request.method(), Method::GET | Method::HEAD) {
            return None;
        }
        let path = after(self.0.url_manager.base_url(), request.path())?.strip_prefix('/')?;
        if self
            .0
            .server
            .health_path
            .as_deref()
            .is_some_and(|health| health.trim_start_matches('/') == path)
        {
            return Response::text("ok\n")
                .with_header("cache-control", "no-store")
                .ok();
        }
        // In a file's name, `+` is a plus.
        let path = path
            .contains('.')
            .then(|| decode_path(&path.replace('+', "%2B")).map(Cow::into_owned))??;
        if let Some(asset) = path
            .strip_prefix("assets/")
            .and_then(|it| self.0.assets.response(it))
        {
            return Some(asset);
        }
        super::static_files::find(&self.0.web_root, &path, request)
    }
}

/// 0 seconds means no limit. Work that is done at once needs no timer.
async fn within<T>(
    seconds: u32,
    mut work: Pin<&mut impl Future<Output = Result<T>>>,
    late: impl FnOnce() -> Error,
) -> Result<T> {
    match std::future::poll_fn(|task| Poll::Ready(work.as_mut().poll(task))).await {
        Poll::Ready(result) => result,
        Poll::Pending if seconds == 0 => work.await,
        Poll::Pending => tokio::time::timeout(Duration::from_secs(seconds.into()), work)
            .await
            .unwrap_or_else(|_| Err(late())),
    }
}
