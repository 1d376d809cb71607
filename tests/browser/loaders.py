"""Using the loader with the mouse."""

from playwright.sync_api import expect


class LoaderDriver:
    """Opens a new loader, called `loader` in the kernel."""

    def __init__(self, lab, options=""):
        self.lab = lab
        output = lab.run(f"loader = ppw.PatternLoader({options}); loader")
        self.root = output.locator(".ppw-loader")
        self.problem = self.root.get_by_role("alert")
        self.points, self.window = (self.root.locator(".ppw-loader-chooser").nth(k) for k in (0, 1))

    def button(self, name):
        return self.root.get_by_role("button", name=name, exact=True)

    def field(self, name):
        return self.root.get_by_label(name, exact=True)

    def type(self, name, text):
        self.field(name).fill(text)
        self.field(name).press("Tab")

    def paste(self, text, chooser=None):
        chooser = chooser or self.points
        chooser.get_by_role("tab", name="Paste").click()
        chooser.get_by_label("Text", exact=True).fill(text)
        chooser.get_by_role("button", name="Read").click()

    def upload(self, file):
        self.points.get_by_role("tab", name="Upload").click()
        with self.lab.page.expect_file_chooser() as dialog:
            self.points.get_by_role("button", name="Choose a file…").click()
        dialog.value.set_files(file)

    def open_path(self, path):
        self.points.get_by_role("tab", name="Path").click()
        self.points.get_by_label("File path").fill(path)
        self.points.get_by_label("File path").press("Enter")

    def load(self, count):
        self.button(f"Load {count:,} points").click()
        expect(self.root.locator("[data-field=title]")).to_contain_text("loaded")


def in_memory(name, content):
    return {"name": name, "mimeType": "application/octet-stream", "buffer": content}
