use std::net::{TcpListener, ToSocketAddrs};
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use serde_json::json;

use crate::output::Output;
use crate::server::{self, Access, Engine};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  turnsight serve --model things.model
  curl --data-binary @new.jpg http://127.0.0.1:8417/api/classify")]
pub struct Args {
    /// The model file; it is made when the first object is taught
    #[arg(long, value_name = "FILE")]
    model: PathBuf,
    /// The port; 0 takes a free one
    #[arg(long, value_name = "N", default_value_t = 8417)]
    port: u16,
    /// The address to listen on; any but this machine's own needs --token
    #[arg(long, value_name = "ADDRESS", default_value = "127.0.0.1")]
    host: String,
    /// A secret that every request to the API must carry, as `Authorization: Bearer TOKEN`
    #[arg(long, env = "TURNSIGHT_TOKEN", hide_env_values = true, value_parser = token)]
    token: Option<String>,
}

fn token(text: &str) -> Result<String, &'static str> {
    let fits = !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_graphic());
    fits.then(|| text.to_owned()).ok_or("expected ASCII letters, digits or punctuation, without spaces")
}

pub fn run(Args { model, port, host, token }: Args, output: &Output) -> Result<()> {
    let address = (host.trim_matches(['[', ']']), port).to_socket_addrs().ok().and_then(|mut all| all.next());
    let address = address.with_context(|| format!("--host {host}: there is no such address"))?;
    let is_local = address.ip().is_loopback();
    ensure!(is_local || token.is_some(), "--host {host} lets other machines in, so it needs --token");
    let engine = Engine::new(model, rayon::current_num_threads())?;
    let listener = TcpListener::bind(address)
        .with_context(|| format!("cannot listen on {address}; choose another --port, or 0 for a free one"))?;
    let url = format!("http://{}", listener.local_addr()?);
    server::run(listener, engine, Access { token }, || {
        output.record(json!({ "url": url }))?;
        output.text(format_args!("Open {url} in a browser. Ctrl-C stops the server."))
    })
}
