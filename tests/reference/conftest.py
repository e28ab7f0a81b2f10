from tests.browser.conftest import browser, new_app, window  # noqa: F401 (they are fixtures)
