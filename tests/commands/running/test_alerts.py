import email
import email.policy
import json
import ssl
import subprocess
import sys
from datetime import timedelta

import pytest

from levelbook.commands import BadInput
from tests.commands.running.plant import DESK, euros
from tests.servers import LOOPBACK, mail_server
from tests.tools import library, program

JUMP = euros("2024-01-05,0.9600")


def heard(web):
    return [[each["code"] for each in json.loads(sent.body)["problems"]] for sent in web.requests]


def test_each_kind_of_problem_is_alerted_once_and_again_if_it_comes_back(plant, web, clock):
    def passes():
        plant.problems(), plant.problems()
        news, web.requests[:] = heard(web), []
        return news

    plant.configure(alert=[{"webhook": web.url}])
    blocker = plant.file("out", "A file where the folder should be")
    assert passes() == [["run.undelivered"]]
    clock.shift(timedelta(hours=1))
    assert passes() == [["run.overdue"]]
    plant.drop("jump.csv", JUMP)
    assert passes() == [["run.held"]]
    plant.drop("revised.csv", euros("2024-01-03,0.8100"))
    assert passes() == [["run.revised"]]
    blocker.unlink()
    for _ in range(2):
        (plant.folder / "inbox").rename(plant.folder / "away")
        assert passes() == [["run.source-down"]]
        (plant.folder / "away").rename(plant.folder / "inbox")
        assert passes() == []


def test_a_fallback_is_told_once_and_needs_nobody(plant, web, clock):
    plant.configure(alert=[{"webhook": web.url}])
    for day, wait in (("05", timedelta(hours=1)), ("08", timedelta(days=3))):
        plant.drop(f"{day}.csv", f"time,USDGBP\n2024-01-{day},0.79\n")
        clock.shift(wait)
        plant.one_pass()
    assert plant.sent_levels()[-3:] == ["102.00"] * 3
    assert heard(web) == [["run.fell-back"]]


def test_an_alert_that_fails_is_sent_later_and_only_where_it_failed(plant, web, monkeypatch):
    monkeypatch.setenv("HOOK", f"{web.url}/hooks/open-sesame")
    keep = "import sys; open('told', 'ab').write(sys.stdin.buffer.read())"
    plant.configure(alert=[{"webhook": "${HOOK}"}, {"command": [sys.executable, "-c", keep]}])
    plant.drop("$(touch ran) <!channel>.csv", "Nothing")
    web.replies = [(500, {}, b""), b""]
    output = plant.one_pass(exit_code=1)
    assert "Alert 1, by webhook, could not be sent" in output
    assert "sesame" not in output
    assert plant.problems() == plant.problems() == ["run.unreadable"]
    assert heard(web) == [["run.unreadable"]] * 2
    assert "<" not in json.loads(web.requests[1].body)["text"]
    assert (plant.folder / "told").read_text(encoding="utf-8").count("levelbook: ") == 1
    assert not (plant.folder / "ran").exists()


def test_a_pass_that_cannot_sign_says_so(plant, web):
    plant.configure(alert=[{"webhook": web.url}])
    plant.key("Mei").unlink()
    for _ in range(2):
        with pytest.raises(BadInput, match="no key"):
            plant.problems()
    assert heard(web) == [["run.stopped"]]


def test_mail_goes_to_a_plain_relay_only_if_that_is_asked_for(plant):
    plant.drop("jump.csv", JUMP)
    with mail_server() as server:
        alert = {"email": ["ops@example.com", "mei@example.com"], "smtp": server.address}
        plant.configure(alert=[alert])
        assert "offers no STARTTLS" in plant.one_pass(exit_code=1)
        plant.configure(alert=[alert | {"security": "none"}])
        assert plant.problems() == plant.problems() == ["run.held"]
    (envelope,) = server.received
    mail = email.message_from_bytes(envelope.content, policy=email.policy.default)
    assert envelope.rcpt_tos == alert["email"]
    assert mail["Subject"] == "levelbook: EURO is held at 2024-01-05"
    assert "levelbook rates accept --source desk" in mail.get_content()


@pytest.mark.filterwarnings("ignore:Session.login_data")
def test_mail_logs_in_only_to_a_server_that_it_can_verify(plant, monkeypatch):
    key, certificate = plant.folder / "tls.key", plant.folder / "tls.pem"
    make = ["req", "-x509", "-newkey", "ed25519", "-nodes", "-subj", "/CN=mail", "-addext"]
    files = [f"subjectAltName=IP:{LOOPBACK}", "-keyout", key, "-out", certificate]
    subprocess.run([program("openssl"), *make, *files], check=True, capture_output=True)
    context, logins = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH), []
    context.load_cert_chain(certificate, key)

    def authenticator(server, session, envelope, mechanism, login):
        logins.append(tuple(login))
        return library("aiosmtpd.smtp").AuthResult(success=True)

    monkeypatch.setenv("MAIL", "open-sesame")
    with mail_server(tls_context=context, authenticator=authenticator) as server:
        alert = {"email": "a@example.com", "smtp": server.address, "user": "mei"}
        plant.configure([DESK | {"folder": "gone"}], alert=[alert | {"password": "${MAIL}"}])
        assert "certificate verify failed" in plant.one_pass(exit_code=1)
        monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
        assert plant.problems() == ["run.source-down"]
    assert (logins, len(server.received)) == ([(b"mei", b"open-sesame")], 1)
