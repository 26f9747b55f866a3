from streamsep.cli.main import main

main()
