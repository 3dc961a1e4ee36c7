"""Who may sign in, and how, and how often anyone may ask."""

from datetime import timedelta

from haulplan.settings.environment import env

AUTH_USER_MODEL = "accounts.User"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{rule}Validator"}
    for rule in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]
LOGIN_URL = "login"
LOGIN_REDIRECT_URL = "/"
LOGOUT_REDIRECT_URL = "/"
AUTHENTICATION_BACKENDS = ["axes.backends.AxesStandaloneBackend", "django.contrib.auth.backends.ModelBackend"]


def _count(variable: str, default: int) -> int:
    text = env.str(variable, "") or str(default)
    if not text.isdecimal():
        raise SystemExit(f"{variable} must be a whole number, 0 or more, not '{text}'.")
    return int(text)


PROXIES = _count("HAULPLAN_PROXIES", int(env.bool("HAULPLAN_HTTPS", False)))
REQUESTS_PER_MINUTE = _count("HAULPLAN_REQUESTS_PER_MINUTE", 3000)

# By name and address together: one person's typing then locks out neither a shared terminal nor someone else's name.
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_RESET_ON_SUCCESS = True
AXES_DISABLE_ACCESS_LOG = True
AXES_CLIENT_IP_CALLABLE = "accounts.throttling.client_address"
AXES_LOCKOUT_CALLABLE = "accounts.throttling.answer_lockout"
