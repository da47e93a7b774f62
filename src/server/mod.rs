//! The server of `serve`: its page, and the API that the page and other programs use.

mod access;
mod engine;
mod intake;
mod refusal;
mod routes;
mod viewfinder;

use std::io::Write;
use std::sync::Arc;
use std::time::Duration;

use anyhow::Result;
use axum::Router;
use axum::extract::DefaultBodyLimit;
use axum::middleware::{from_fn_with_state, map_response};
use hyper::server::conn::http1;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::Semaphore;
use tokio_io_timeout::TimeoutStream;

pub use self::access::Access;
pub use self::engine::Engine;
use self::intake::{Intake, PATIENCE};
use crate::signals;

const MOST_CONNECTIONS: usize = 128;
const CROWDED: &[u8] = b"HTTP/1.1 503 Service Unavailable\r\nContent-Type: application/json\r\nRetry-After: 1\r\n\
                         Connection: close\r\nContent-Length: 46\r\n\r\n{\"error\":\"too many connections; close a few\"}\n";

async fn converse(stream: TcpStream, app: Router) {
    let _ = stream.set_nodelay(true);
    let mut stream = TimeoutStream::new(stream);
    stream.set_write_timeout(Some(PATIENCE));
    let mut protocol = http1::Builder::new();
    protocol.timer(TokioTimer::new()).header_read_timeout(PATIENCE);
    // A connection that fails concerns only its client.
    let _ = protocol.serve_connection(TokioIo::new(Box::pin(stream)), TowerToHyperService::new(app)).await;
}

async fn accept(listener: TcpListener, app: Router) {
    let places = Arc::new(Semaphore::new(MOST_CONNECTIONS));
    loop {
        match (listener.accept().await, Arc::clone(&places).try_acquire_owned()) {
            (Ok((stream, _)), Ok(place)) => {
                let conversation = converse(stream, app.clone());
                tokio::spawn(async move { (conversation.await, place) });
            }
            (Ok((stream, _)), Err(_)) => drop(stream.into_std().and_then(|mut stream| stream.write_all(CROWDED))),
            // The system is short of something, such as file handles, until some connections end.
            (Err(_), _) => tokio::time::sleep(Duration::from_millis(100)).await,
        }
    }
}

/// Calls `announce` once requests are taken, and serves until Ctrl-C. A change that is under way is then finished.
pub fn run(
    listener: std::net::TcpListener,
    engine: Engine,
    access: Access,
    announce: impl FnOnce() -> Result<()>,
) -> Result<()> {
    let app = routes::all(Arc::new(engine))
        .layer(DefaultBodyLimit::disable())
        .layer(map_response(refusal::as_json))
        .layer(from_fn_with_state(Arc::new(Intake::new()), intake::receive))
        .layer(from_fn_with_state(Arc::new(access), access::check));
    signals::end_by_itself();
    listener.set_nonblocking(true)?;
    tokio::runtime::Builder::new_current_thread().enable_all().build()?.block_on(async {
        tokio::spawn(accept(TcpListener::from_std(listener)?, app));
        announce()?;
        while !signals::was_interrupted() {
            tokio::time::sleep(Duration::from_millis(50)).await;
        }
        Ok(())
    })
}
