from groundseg.cli.main import main

main()
