from hdg_exact.cli.main import main

main()
