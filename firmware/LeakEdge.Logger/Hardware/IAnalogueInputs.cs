namespace LeakEdge.Logger
{
    internal interface IAnalogueInputs
    {
        /// <summary>
        /// Makes one conversion of input 0 to 3 against ground. False if the converter does not answer.
        /// </summary>
        bool TryReadMicrovolts(int input, out int microvolts);
    }
}
