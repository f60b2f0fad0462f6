//! The `server` component.

use std::net::{SocketAddr, TcpListener};
use std::num::NonZeroUsize;
use std::pin::pin;
use std::rc::Rc;
use std::time::Duration;

use actix_web::dev::{Service, ServiceRequest, ServiceResponse, Transform, fn_factory, fn_service};
use actix_web::http::header::ACCEPT_ENCODING;
use actix_web::middleware::Compress;
use actix_web::{App, HttpServer};
use futures_util::TryFutureExt;
use futures_util::future::{Either, join, select};
use yiron_core::__private::{Component, Tasks};
use yiron_core::{Error, Result};

use super::Site;

/// How long a connection stays open after a response, for a client that is still sending its request.
///
/// actix counts this from a clock that stands still while a worker is busy, and never fires a timer
/// that is already due when it is set. With its default of a second, busy workers leaked connections.
const LINGER: Duration = Duration::from_secs(5);

/// The settings of the HTTP server. It is the component `server`. Times are in seconds.
#[derive(Component)]
pub struct Server {
    #[config(default = "127.0.0.1")]
    host: String,
    #[config(default = 8080)]
    port: u16,
    #[config]
    workers: Option<NonZeroUsize>,
    #[config(default = true)]
    batch_scheduling: bool,
    #[config(default = true)]
    compression: bool,
    #[config(default = 5)]
    header_timeout: u32,
    #[config(default = 60)]
    pub(super) body_timeout: u32,
    #[config(default = 60)]
    pub(super) action_timeout: u32,
    #[config(default = 5)]
    keep_alive: u32,
    #[config(default = 30)]
    shutdown_timeout: u32,
    #[config(default = Some("/healthz".to_owned()))]
    pub(super) health_path: Option<String>,
}

impl Site {
    /// Serves until SIGTERM or Ctrl-C, then lets the requests in flight finish.
    ///
    /// `host` and `port` take the place of those in config. `listening` gets the address.
    pub async fn serve(
        &self,
        host: Option<&str>,
        port: Option<u16>,
        listening: impl FnOnce(SocketAddr),
    ) -> Result<()> {
        let settings = &self.0.server;
        let (host, port) = (
            host.unwrap_or(&settings.host),
            port.unwrap_or(settings.port),
        );
        let listener = TcpListener::bind((host, port))
            .map_err(|error| Error::from(error).context(format!("listening on {host}:{port}")))?;
        let address = listener.local_addr()?;
        // Each connection is an open file, and a shell or systemd starts a process with room for 1,024.
        rlimit::increase_nofile_limit(u64::MAX).ok();

        let (signal, door) = (stop_signal()?, listener.try_clone()?);
        let mut running = self.start(listener)?;
        #[cfg(feature = "mail")]
        self.app()
            .shared::<crate::views::mail::MailTemplates>()
            .address
            .get_or_init(|| format!("http://{address}"));
        listening(address);
        if let Either::Left((ended, _)) = select(&mut running, pin!(signal)).await {
            return Ok(ended?);
        }
        let (handle, patience) = (
            running.handle(),
            Duration::from_secs(settings.shutdown_timeout.into()),
        );
        let gently = async {
            handle.pause().await;
            close(door);
            self.0.traffic.drain().await;
            self.app().shared::<Tasks>().wait().await;
            handle.stop(true).await;
        };
        let stop = async {
            if tokio::time::timeout(patience, gently).await.is_err() {
                tracing::warn!(target: "yiron::server", "requests were still running after shutdown_timeout");
                handle.stop(false).await;
            }
        };
        Ok(join(running, stop).await.0?)
    }

    fn start(&self, listener: TcpListener) -> Result<actix_web::dev::Server> {
        let (site, settings) = (self.clone(), &self.0.server);
        // It runs on each worker's thread.
        let app = move || {
            if site.0.server.batch_scheduling {
                super::scheduling::take_turns();
            }
            let site = site.clone();
            App::new().default_service(fn_factory(move || service(site.clone())))
        };
        let mut server = HttpServer::new(app)
            .client_request_timeout(Duration::from_secs(settings.header_timeout.into()))
            .client_disconnect_timeout(LINGER)
            .keep_alive(Duration::from_secs(settings.keep_alive.into()))
            .shutdown_timeout(settings.shutdown_timeout.into())
            .disable_signals()
            .server_hostname(listener.local_addr()?.to_string())
            .tcp_nodelay(true);
        if let Some(workers) = settings.workers {
            server = server.workers(workers.get());
        }
        Ok(server.listen(listener)?.run())
    }
}

/// Only a request that names an encoding goes through the middleware that compresses.
async fn service(
    site: Site,
) -> Result<impl Service<ServiceRequest, Response = ServiceResponse, Error = actix_web::Error>, ()>
{
    let compressing = Compress::default().new_transform(site.service()).await?;
    let (is_on, both) = (
        site.0.server.compression,
        Rc::new((site.service(), compressing)),
    );
    Ok(fn_service::<_, _, _, _, _, ()>(
        move |request: ServiceRequest| match is_on
            && request.headers().contains_key(ACCEPT_ENCODING)
        {
            true => Either::Left(
                both.1
                    .call(request)
                    .map_ok(ServiceResponse::map_into_boxed_body),
            ),
            false => Either::Right(both.0.call(request)),
        },
    ))
}

/// Registered before the address is announced, so that no signal can come too early.
fn stop_signal() -> Result<impl Future<Output = ()> + Send> {
    #[cfg(unix)]
    {
        use actix_web::rt::signal::unix::{SignalKind, signal};
        let (mut terminate, mut interrupt) = (
            signal(SignalKind::terminate())?,
            signal(SignalKind::interrupt())?,
        );
        Ok(async move {
            select(Box::pin(terminate.recv()), Box::pin(interrupt.recv())).await;
        })
    }
    #[cfg(not(unix))]
    Ok(async { drop(actix_web::rt::signal::ctrl_c().await) })
}

/// Refuses new connections, where the system can, though the paused server still holds the socket.
fn close(listener: TcpListener) {
    #[cfg(unix)]
    std::net::TcpStream::from(std::os::fd::OwnedFd::from(listener))
        .shutdown(std::net::Shutdown::Both)
        .ok();
    #[cfg(not(unix))]
    drop(listener);
}
