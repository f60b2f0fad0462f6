//! A TCP proxy on loopback that delays, cuts and silences connections.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::{mpsc, oneshot};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fault {
    /// Both ends are closed.
    Cut,
    /// The client's end is closed, and the server is not told.
    CutClient,
    /// Nothing is passed on any more, not even that an end has been closed.
    Silence,
}

/// A fault for the next connection whose client sends `text`. With `$` after it, a message must end so.
struct Trap {
    text: String,
    fault: Fault,
    /// Whether the text still reaches the server.
    is_delivered: bool,
}

#[derive(Default)]
struct State {
    target: u16,
    delay: Duration,
    trap: Option<Trap>,
    /// The connections that have had no fault yet.
    healthy: Vec<mpsc::UnboundedSender<Fault>>,
}

/// It runs on a thread of its own, until it is dropped.
pub struct Proxy {
    pub port: u16,
    state: Arc<Mutex<State>>,
    _stop: oneshot::Sender<()>,
}

impl Proxy {
    pub fn to(target: u16) -> Self {
        let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
        listener.set_nonblocking(true).unwrap();
        let port = listener.local_addr().unwrap().port();
        let state = Arc::new(Mutex::new(State {
            target,
            ..State::default()
        }));
        let (stop, stopped) = oneshot::channel();
        let shared = state.clone();
        let accept = async move {
            let listener = TcpListener::from_std(listener).unwrap();
            while let Ok((client, _)) = listener.accept().await {
                tokio::spawn(relay(client, shared.clone()));
            }
        };
        std::thread::spawn(|| {
            let runtime = tokio::runtime::Builder::new_current_thread()
                .enable_all()
                .build()
                .unwrap();
            runtime.spawn(accept);
            runtime.block_on(stopped).ok();
        });
        Self {
            port,
            state,
            _stop: stop,
        }
    }

    /// Sends new connections to another port, as an address does after a failover.
    pub fn redirect(&self, target: u16) {
        self.state.lock().unwrap().target = target;
    }

    /// Holds back what the server sends.
    pub fn delay(&self, delay: Duration) {
        self.state.lock().unwrap().delay = delay;
    }

    pub fn strike_all(&self, fault: Fault) {
        for connection in self.state.lock().unwrap().healthy.drain(..) {
            connection.send(fault).ok();
        }
    }

    /// Strikes one connection, which `choice` picks.
    pub fn strike_one(&self, fault: Fault, choice: usize) {
        let healthy = &mut self.state.lock().unwrap().healthy;
        healthy.retain(|it| !it.is_closed());
        if let Some(position) = choice.checked_rem(healthy.len()) {
            healthy.remove(position).send(fault).ok();
        }
    }

    pub fn set_trap(&self, text: &str, fault: Fault, is_delivered: bool) {
        let text = text.to_owned();
        self.state.lock().unwrap().trap = Some(Trap {
            text,
            fault,
            is_delivered,
        });
    }

    /// Whether a trap was still waiting.
    pub fn remove_trap(&self) -> bool {
        self.state.lock().unwrap().trap.take().is_some()
    }
}

async fn relay(mut client: TcpStream, state: Arc<Mutex<State>>) -> std::io::Result<()> {
    let (sender, mut faults) = mpsc::unbounded_channel();
    let target = {
        let mut state = state.lock().unwrap();
        state.healthy.push(sender.clone());
        state.target
    };
    let mut server = TcpStream::connect(("127.0.0.1", target)).await?;
    client.set_nodelay(true)?;
    server.set_nodelay(true)?;
    let mut asked = vec![0; 16_384];
    let mut answered = vec![0; 16_384];
    let fault = loop {
        tokio::select! {
            biased;
            Some(fault) = faults.recv() => break fault,
            length = client.read(&mut asked) => {
                let bytes = &asked[..length?];
                let sent = String::from_utf8_lossy(bytes);
                let is_in = |trap: &mut Trap| match trap.text.strip_suffix('$') {
                    Some(end) => sent.trim_end_matches('\0').ends_with(end),
                    None => sent.contains(&trap.text),
                };
                let trap = state.lock().unwrap().trap.take_if(is_in);
                if trap.as_ref().is_none_or(|it| it.is_delivered) {
                    server.write_all(bytes).await?;
                }
                match trap {
                    Some(trap) => break trap.fault,
                    None if bytes.is_empty() => return Ok(()),
                    None => {}
                }
            }
            length = server.read(&mut answered) => {
                let bytes = &answered[..length?];
                let delay = state.lock().unwrap().delay;
                if !delay.is_zero() {
                    tokio::time::sleep(delay).await;
                }
                client.write_all(bytes).await?;
                if bytes.is_empty() {
                    return Ok(());
                }
            }
        }
    };
    drop(faults);
    let swallow =
        async |mut end: TcpStream| tokio::io::copy(&mut end, &mut tokio::io::sink()).await;
    match fault {
        Fault::Cut => {}
        Fault::CutClient => {
            drop(client);
            swallow(server).await?;
        }
        Fault::Silence => drop(tokio::join!(swallow(client), swallow(server))),
    }
    Ok(())
}
