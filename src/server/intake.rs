//! Taking in a request's body, within limits of size, memory and time.

use std::sync::Arc;
use std::time::Duration;

use axum::body::{Body, HttpBody};
use axum::extract::{Request, State};
use axum::http::StatusCode;
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use http_body_util::BodyExt;
use tokio::sync::{Semaphore, SemaphorePermit};
use tokio::time::{Instant, timeout, timeout_at};

use super::refusal::Refusal;

/// The most bytes of one body, and of all that are in memory.
const LARGEST: usize = 256 << 20;
const BUDGET: usize = 2 * LARGEST;
/// How long a client may take over its headers, or pause while it sends or reads.
pub const PATIENCE: Duration = Duration::from_secs(10);
/// How long it may take over a whole body.
const LONGEST: Duration = Duration::from_secs(120);

/// The bytes that bodies may still take up.
pub struct Intake(Semaphore);

/// Reads the rest of a refused body for a while. Many clients look at no answer until they have sent it all.
pub fn discard(mut body: Body) {
    tokio::spawn(timeout(PATIENCE, async move { while let Some(Ok(_)) = body.frame().await {} }));
}

impl Intake {
    pub fn new() -> Self {
        Self(Semaphore::new(BUDGET))
    }

    fn reserve(&self, bytes: usize) -> Result<SemaphorePermit<'_>, Refusal> {
        self.0.try_acquire_many(bytes as u32).map_err(|_| Refusal::busy("too many uploads are under way; try again"))
    }

    async fn read(&self, body: &mut Body) -> Result<(Vec<u8>, SemaphorePermit<'_>), Refusal> {
        let too_large = || Refusal::new(StatusCode::PAYLOAD_TOO_LARGE, format!("a body may have {} MB", LARGEST >> 20));
        let too_slow = |_| Refusal::new(StatusCode::REQUEST_TIMEOUT, "the body came too slowly");
        if body.size_hint().lower() > LARGEST as u64 {
            return Err(too_large());
        }
        let (mut bytes, mut share, end) = (Vec::new(), self.reserve(0)?, Instant::now() + LONGEST);
        while let Some(frame) = timeout_at(end.min(Instant::now() + PATIENCE), body.frame()).await.map_err(too_slow)? {
            let data = frame.map_err(|_| Refusal::bad("the body broke off"))?.into_data().unwrap_or_default();
            if bytes.len() + data.len() > LARGEST {
                return Err(too_large());
            }
            share.merge(self.reserve(data.len())?);
            bytes.extend_from_slice(&data);
        }
        Ok((bytes, share))
    }
}

/// Passes a request on once it is whole, so that a slow client holds up no other.
pub async fn receive(State(intake): State<Arc<Intake>>, request: Request, next: Next) -> Response {
    let (head, mut body) = request.into_parts();
    match intake.read(&mut body).await {
        Ok((bytes, _share)) => next.run(Request::from_parts(head, bytes.into())).await,
        Err(refusal) => {
            discard(body);
            refusal.into_response()
        }
    }
}
