from debconf_diag.cli.main import run

if __name__ == "__main__":
    run()
