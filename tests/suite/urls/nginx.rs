//! A real nginx, over HTTP and over TLS.

use std::net::{TcpListener, TcpStream};
use std::process::Child;
use std::time::Duration;

use super::mock::Mock;
use super::{ARCHIVE, folder};
use crate::common::folder::Folder;

/// Makes an authority, and a certificate from it for 127.0.0.1.
const MAKE_CERTIFICATES: &str = "
    new='openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2'
    $new -subj /CN=authority -keyout authority.key -out authority.pem
    $new -subj /CN=stranger -keyout stranger.key -out stranger.pem
    $new -subj /CN=server -keyout server.key -out server.pem -CA authority.pem -CAkey authority.key \
        -addext basicConstraints=CA:FALSE -addext subjectAltName=IP:127.0.0.1";

/// It serves the folder `www` until it is dropped.
struct Nginx {
    process: Child,
    folder: Folder,
    http_port: u16,
    https_port: u16,
}

impl Nginx {
    fn start() -> Self {
        let folder = folder();
        folder.bytes(MAKE_CERTIFICATES);
        let listeners = [(); 2].map(|()| TcpListener::bind("127.0.0.1:0").unwrap());
        let [http_port, https_port] = listeners.map(|free| free.local_addr().unwrap().port());
        let temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"]
            .map(|kind| format!("{kind}_temp_path temporary;"))
            .concat();
        let configuration = format!(
            "daemon off; master_process off; pid nginx.pid; error_log stderr crit; events {{}}
            http {{
                {temporary}
                log_format costs '$connection $body_bytes_sent $request_uri';
                access_log access.log costs;
                server {{
                    listen 127.0.0.1:{http_port};
                    listen 127.0.0.1:{https_port} ssl;
                    ssl_certificate server.pem;
                    ssl_certificate_key server.key;
                    root www;
                    location /up {{ return 302 https://127.0.0.1:{https_port}/a.fa.sssz; }}
                    location /down {{ return 302 http://127.0.0.1:{http_port}/a.fa.sssz; }}
                    location /whole/ {{ alias www/; max_ranges 0; }}
                }}
            }}"
        );
        folder.write("nginx.conf", configuration.as_bytes());
        let start = "PATH=$PATH:/usr/sbin; exec nginx -p \"$PWD\" -c nginx.conf -e stderr";
        let process = folder.shell(start).spawn().unwrap();
        let mut nginx = Self { process, folder, http_port, https_port };
        while TcpStream::connect(("127.0.0.1", https_port)).is_err() {
            assert!(nginx.process.try_wait().unwrap().is_none(), "nginx did not start");
            std::thread::sleep(Duration::from_millis(10));
        }
        nginx
    }

    /// `line` with the server's addresses as `$http` and `$https`, trusting only its authority.
    fn line(&self, line: &str) -> String {
        let Self { http_port, https_port, .. } = self;
        format!(
            "http=http://127.0.0.1:{http_port} https=https://127.0.0.1:{https_port}
            unset SSL_CERT_DIR; export SSL_CERT_FILE=authority.pem; {line}"
        )
    }

    /// The connection and the bytes of each request for the archive since the last call.
    fn take_log(&self) -> Vec<(u64, usize)> {
        // nginx has one thread, so it has logged all earlier requests once it answers this one.
        self.folder.says(&self.line("ssszip test $http/none"), 1, "404");
        let log = self.folder.text("cat access.log; : > access.log");
        let fields = log.lines().map(|line| line.split(' ').collect::<Vec<_>>());
        let wanted = fields.filter(|fields| fields[2].ends_with(".sssz"));
        wanted.map(|fields| (fields[0].parse().unwrap(), fields[1].parse().unwrap())).collect()
    }
}

impl Drop for Nginx {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

#[test]
#[ignore = "needs nginx and openssl"]
fn nginx_serves_ranges_on_one_connection_and_everything_in_one_reply() {
    let nginx = Nginx::start();
    let run = |line: &str| nginx.folder.bytes(&nginx.line(line));
    let region = run("ssszip get www/a.fa.sssz g1:1000-1100");
    for server in ["$http", "$https"] {
        assert_eq!(run(&format!("ssszip get {server}/a.fa.sssz g1:1000-1100")), region);
        let log = nginx.take_log();
        assert!((2..=8).contains(&log.len()), "{log:?}");
        assert!(log.iter().all(|(connection, _)| *connection == log[0].0), "{log:?}");

        run(&format!("ssszip -dc {server}/a.fa.sssz | cmp - plain"));
        assert!(matches!(nginx.take_log()[..], [(_, len)] if len == ARCHIVE.len()));

        let line = nginx.line(&format!("ssszip list --records {server}/whole/a.fa.sssz"));
        nginx.folder.says(&line, 0, "ignores ranges");
        assert_eq!(nginx.take_log().len(), 1);
    }
}

#[test]
#[ignore = "needs nginx and openssl"]
fn nginx_is_trusted_only_with_a_certificate_for_its_name() {
    let nginx = Nginx::start();
    let refuses = |line: &str, words| nginx.folder.refuses(&nginx.line(line), words);
    refuses("SSL_CERT_FILE=stranger.pem ssszip list $https/a.fa.sssz", "no trusted authority");
    refuses("unset SSL_CERT_FILE; ssszip list $https/a.fa.sssz", "SSL_CERT_FILE");
    refuses("SSL_CERT_FILE=missing ssszip list $https/a.fa.sssz", "no certificates");
    refuses("ssszip list ${https/127.0.0.1/localhost}/a.fa.sssz", "certificate is not valid");
    refuses("ssszip list $https/down", "from HTTPS to plain HTTP");
    assert_eq!(nginx.take_log(), []);

    let proxy = Mock::proxy(&format!("127.0.0.1:{}", nginx.https_port));
    let line = format!("https_proxy={} ssszip extract -c $http/up | cmp - plain", proxy.host);
    nginx.folder.bytes(&nginx.line(&line));
    assert_eq!(proxy.take_requests().len(), 1);
}

#[test]
#[ignore = "needs nginx and openssl"]
fn nginx_shows_by_its_etag_that_the_archive_has_changed() {
    let nginx = Nginx::start();
    // `get` opens the archive, and then waits for a reader of its output before it reads bases.
    let line = "mkfifo out
        ssszip get $http/a.fa.sssz g1:1-9 -f -o out &
        until [ -s access.log ]; do sleep 0.01; done
        touch -d 2001-01-01 www/a.fa.sssz
        exec 3<>out; wait $!";
    nginx.folder.says(&nginx.line(line), 1, "changed on the server");
}
